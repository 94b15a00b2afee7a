// Lines up two recordings of the same playing. Runs on loaders.
#pragma once

#include <cstddef>
#include <span>

namespace morph::analysis {

inline constexpr double kMostDelaySeconds = 5;

// How many frames later the microphone has what the pickup has, up to kMostDelaySeconds either way.
[[nodiscard]] std::ptrdiff_t find_delay(std::span<const float> microphone, std::span<const float> pickup,
                                        double sample_rate);

}  // namespace morph::analysis
