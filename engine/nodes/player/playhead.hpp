#pragma once

#include <cstdint>

namespace morph::player {

// A place in a sound, kept in whole numbers so that it never drifts. One frame of the sound is cut into
// engine rate * 2^32 ticks, which makes a step such as 44,100 / 48,000 exact. Audio thread.
class Playhead {
 public:
  using Ticks = std::uint64_t;

  Playhead() = default;
  Playhead(double engine_rate, std::int64_t frame, double fraction = 0) noexcept
      : ticks_per_frame_(step_for(engine_rate)), frame_(frame) {
    advance(static_cast<Ticks>(fraction * static_cast<double>(ticks_per_frame_)));
  }

  // The step, per frame of the engine, that gets through this many of the sound's frames in a second.
  [[nodiscard]] static Ticks step_for(double frames_per_second) noexcept {
    return static_cast<Ticks>(frames_per_second * 0x1p32);
  }

  void advance(Ticks step) noexcept {
    ticks_ += step;
    frame_ += static_cast<std::int64_t>(ticks_ / ticks_per_frame_);
    ticks_ %= ticks_per_frame_;
  }

  // Counts on through every pass of a loop.
  [[nodiscard]] std::int64_t frame() const noexcept { return frame_; }
  [[nodiscard]] double fraction() const noexcept {
    return static_cast<double>(ticks_) / static_cast<double>(ticks_per_frame_);
  }

 private:
  Ticks ticks_per_frame_ = 1;
  std::int64_t frame_ = 0;
  Ticks ticks_ = 0;
};

}  // namespace morph::player
