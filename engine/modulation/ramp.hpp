#pragma once

#include <algorithm>

#include "engine/modulation/time.hpp"

namespace morph::modulation {

// A straight line from one value to another, read at any frame. Audio thread.
class Ramp {
 public:
  Ramp() = default;
  explicit Ramp(float value) noexcept : from_(value), to_(value) {}

  // Leaves its value at `now`, which may be still to come, and reaches `target` `length` frames later.
  void move_to(float target, Frame now, Frame length) noexcept {
    from_ = at(now);
    to_ = target;
    start_ = now;
    end_ = from_ == to_ ? now : now + length;
  }

  [[nodiscard]] float at(Frame frame) const noexcept {
    if (frame >= end_) return to_;
    // Before its start, a ramp of no length would otherwise divide 0 by 0.
    return from_ + (to_ - from_) * static_cast<float>(std::max<Frame>(frame - start_, 0)) /
                       static_cast<float>(std::max<Frame>(end_ - start_, 1));
  }

  [[nodiscard]] bool is_moving(Frame frame) const noexcept { return frame < end_; }
  [[nodiscard]] float target() const noexcept { return to_; }

 private:
  float from_ = 0;
  float to_ = 0;
  Frame start_ = 0;
  Frame end_ = 0;
};

}  // namespace morph::modulation
