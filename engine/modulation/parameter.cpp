#include "engine/modulation/parameter.hpp"

#include <algorithm>

namespace morph::modulation {

void Parameter::init(float value, float min, float max) noexcept {
  value_ = base_ = value;
  min_ = min;
  max_ = max;
}

void Parameter::glide(float target, Frame now, Frame length, Curve curve) noexcept {
  hold();
  target = std::clamp(target, min_, max_);
  if (target == base_) return;
  if (length == 0) {
    base_ = target;
    if (!has_layers_) value_.store(target, std::memory_order_relaxed);
    jumped_ = true;
    return;
  }
  glide_ = Glide(target, length, curve);
  move(glide_, now);
}

void Parameter::move(Mover& mover, Frame since) noexcept {
  mover.start(base_, since, mover_);
  mover_ = &mover;
  moved_from_ = base_;
  moved_since_ = since;
}

Parameter::Report Parameter::report(Frame now) const noexcept {
  if (mover_ == nullptr) return {.value = base_};
  return {moved_from_, true, now - moved_since_, mover_ == &glide_ ? std::optional(glide_) : std::nullopt};
}

void Parameter::add(std::size_t layer, Mover& mover, Frame now) noexcept {
  mover.start(layers_[layer].value.at(now), now, layers_[layer].mover);
  layers_[layer].mover = &mover;
  has_layers_ = true;
}

void Parameter::remove(std::size_t layer, Frame now, Frame length) noexcept {
  layers_[layer].mover = nullptr;
  layers_[layer].value.move_to(0, now, length);
}

void Parameter::run_movers(Frame first, std::span<float> room, std::span<float> spare) noexcept {
  if (mover_ == nullptr) {
    std::ranges::fill(room, base_);
  } else {
    if (!mover_->fill(first, room)) hold();
    for (float& value : room) value = within_range(value);
    base_ = room.back();
  }
  if (has_layers_) add_layers(first, room, spare.first(room.size()));
  value_.store(has_layers_ ? room.back() : base_, std::memory_order_relaxed);
}

void Parameter::add_layers(Frame first, std::span<float> room, std::span<float> spare) noexcept {
  has_layers_ = false;
  for (Layer& layer : layers_) {
    if (layer.mover != nullptr) {
      if (!layer.mover->fill(first, spare)) layer.mover = nullptr;
      layer.value = Ramp(spare.back());
    } else {
      for (Frame i = 0; i < std::ssize(spare); ++i) spare[i] = layer.value.at(first + i);
    }
    for (std::size_t i = 0; i < room.size(); ++i) room[i] += spare[i];
    has_layers_ = has_layers_ || layer.mover != nullptr || layer.value.at(first + std::ssize(room)) != 0;
  }
  for (float& value : room) value = within_range(value);
}

}  // namespace morph::modulation
