#pragma once

#include <atomic>
#include <optional>

#include "engine/modulation/glide.hpp"
#include "engine/modulation/signal.hpp"

namespace morph::modulation {

// A value within a range, and the one mover that has it at present. Audio thread, but for `value`.
class Parameter {
 public:
  // Enough to take it up again where it is.
  struct Report {
    float value = 0;  // While it is moving, the value that the mover started from.
    bool is_moving = false;
    Frame elapsed = 0;
    std::optional<Glide> glide;  // If that is what moves it.
  };

  void init(float value, float min, float max) noexcept;

  // Each of these ends the mover before it.
  void glide(float target, Frame now, Frame length, Curve curve) noexcept;
  void move(Mover& mover, Frame since) noexcept;  // `since` may be long past.
  void hold() noexcept { mover_ = nullptr; }

  // Runs for the slice that starts at `first`. The signal lives in `room`, which is as long as the slice.
  [[nodiscard]] Signal advance(Frame first, std::span<float> room) noexcept;

  // As of the last frame that was run. Any thread.
  [[nodiscard]] float value() const noexcept { return value_.load(std::memory_order_relaxed); }

  [[nodiscard]] Report report(Frame now) const noexcept;

 private:
  std::atomic<float> value_ = 0;
  float min_ = 0;
  float max_ = 0;
  bool jumped_ = false;
  Mover* mover_ = nullptr;
  float moved_from_ = 0;
  Frame moved_since_ = 0;
  Glide glide_;  // Held here so that a glide needs no memory of its own.
};

}  // namespace morph::modulation
