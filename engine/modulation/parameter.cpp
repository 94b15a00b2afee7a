#include "engine/modulation/parameter.hpp"

#include <algorithm>
#include <utility>

namespace morph::modulation {

void Parameter::init(float value, float min, float max) noexcept {
  value_ = value;
  min_ = min;
  max_ = max;
}

void Parameter::glide(float target, Frame now, Frame length, Curve curve) noexcept {
  hold();
  target = std::clamp(target, min_, max_);
  if (target == value()) return;
  if (length == 0) {
    value_.store(target, std::memory_order_relaxed);
    jumped_ = true;
    return;
  }
  glide_ = Glide(target, length, curve);
  move(glide_, now);
}

void Parameter::move(Mover& mover, Frame since) noexcept {
  mover.start(value(), since, mover_);
  mover_ = &mover;
  moved_from_ = value();
  moved_since_ = since;
}

Parameter::Report Parameter::report(Frame now) const noexcept {
  if (mover_ == nullptr) return {.value = value()};
  return {moved_from_, true, now - moved_since_, mover_ == &glide_ ? std::optional(glide_) : std::nullopt};
}

Signal Parameter::advance(Frame first, std::span<float> room) noexcept {
  const Signal signal{room.data(), mover_ != nullptr, std::exchange(jumped_, false)};
  if (mover_ == nullptr) {
    room.front() = value();
    return signal;
  }
  if (!mover_->fill(first, room)) hold();
  for (float& value : room) value = std::min(std::max(value, min_), max_);
  value_.store(room.back(), std::memory_order_relaxed);
  return signal;
}

}  // namespace morph::modulation
