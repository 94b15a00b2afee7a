#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace morph::dsp {

// The largest magnitude, or 0 if there are no samples. Any thread.
[[nodiscard]] inline float peak_of(std::span<const float> samples) noexcept {
  float peak = 0;
  for (const float sample : samples) peak = std::max(peak, std::abs(sample));
  return peak;
}

}  // namespace morph::dsp
