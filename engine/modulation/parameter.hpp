#pragma once

#include <array>
#include <atomic>
#include <optional>
#include <utility>

#include "engine/modulation/glide.hpp"
#include "engine/modulation/ramp.hpp"
#include "engine/modulation/signal.hpp"

namespace morph::modulation {

// A value within a range: a base, which at most one mover has at a time, and what further movers add to it. Audio
// thread, but for `value`.
class Parameter {
 public:
  static constexpr std::size_t kLayers = 3;

  // Enough to take the base up again where it is.
  struct Report {
    float value = 0;  // While it is moving, the value that the mover started from.
    bool is_moving = false;
    Frame elapsed = 0;
    std::optional<Glide> glide;  // If that is what moves it.
  };

  void init(float value, float min, float max) noexcept;

  // Each of these ends the base's mover, and leaves what is added alone.
  void glide(float target, Frame now, Frame length, Curve curve) noexcept;
  void move(Mover& mover, Frame since) noexcept;  // `since` may be long past.
  void hold() noexcept { mover_ = nullptr; }

  // Adds `mover`'s values to the base, in place of the mover that had that layer.
  void add(std::size_t layer, Mover& mover, Frame now) noexcept;

  // Ends that layer's mover. What it was adding falls to nothing over `length`.
  void remove(std::size_t layer, Frame now, Frame length) noexcept;

  // Runs for the slice that starts at `first`. The signal lives in `room`, which is as long as the slice. `spare` is
  // working memory of at least that length.
  [[nodiscard]] Signal advance(Frame first, std::span<float> room, std::span<float> spare) noexcept {
    const Signal signal{room.data(), mover_ != nullptr || has_layers_, std::exchange(jumped_, false)};
    room.front() = base_;
    if (signal.moving) run_movers(first, room, spare);
    return signal;
  }

  // With all that is added, as of the last frame that was run. Any thread.
  [[nodiscard]] float value() const noexcept { return value_.load(std::memory_order_relaxed); }

  [[nodiscard]] Report report(Frame now) const noexcept;

 private:
  struct Layer {
    Mover* mover = nullptr;
    Ramp value;  // Where its mover has left it.
  };

  [[nodiscard]] float within_range(float value) const noexcept { return std::min(std::max(value, min_), max_); }
  void run_movers(Frame first, std::span<float> room, std::span<float> spare) noexcept;
  void add_layers(Frame first, std::span<float> room, std::span<float> spare) noexcept;

  std::atomic<float> value_ = 0;
  float base_ = 0;
  float min_ = 0;
  float max_ = 0;
  bool jumped_ = false;
  bool has_layers_ = false;
  Mover* mover_ = nullptr;
  float moved_from_ = 0;
  Frame moved_since_ = 0;
  Glide glide_;  // Held here so that a glide needs no memory of its own.
  std::array<Layer, kLayers> layers_;
};

}  // namespace morph::modulation
