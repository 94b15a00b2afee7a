#include "engine/modulation/curve.hpp"

#include <cmath>

namespace morph::modulation {

float Curve::operator()(float progress) const noexcept {
  constexpr float kLeastBend = 1e-3F;
  switch (shape) {
    case Shape::kSmooth:
      return smooth_fade(progress);
    case Shape::kStep:
      return progress < 1 ? 0 : 1;
    case Shape::kBent:
      return std::abs(bend) < kLeastBend ? progress : std::expm1(bend * progress) / std::expm1(bend);
    case Shape::kLinear:
      break;
  }
  return progress;
}

}  // namespace morph::modulation
