#include "engine/modulation/glide.hpp"

namespace morph::modulation {

void Glide::start(float present, Frame now, const Mover* /*previous*/) noexcept {
  from_ = present;
  start_ = now;
}

bool Glide::fill(Frame first, std::span<float> values) noexcept {
  Frame elapsed = first - start_;
  for (float& value : values) {
    if (elapsed < length_) {
      const auto progress = static_cast<float>(static_cast<double>(elapsed) / static_cast<double>(length_));
      value = from_ + (target_ - from_) * curve_(progress);
    } else {
      value = target_;
    }
    ++elapsed;
  }
  return elapsed <= length_;
}

}  // namespace morph::modulation
