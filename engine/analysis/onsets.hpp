// Where something strikes in a recording. Runs on loaders.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace morph::analysis {

// The recording with its resonances filtered out, so that each strike is a short burst even while the last one rings.
[[nodiscard]] std::vector<float> whitened(std::span<const float> recording, double sample_rate);

// The frames, rising, at which `signal` jumps to `least_rise` times the most that it has been in the `memory_seconds`
// before.
[[nodiscard]] std::vector<std::size_t> find_onsets(std::span<const float> signal, double sample_rate, float least_rise,
                                                   double memory_seconds);

template <typename Samples>
[[nodiscard]] double mean_power(const Samples& samples) noexcept {
  double sum = 0;
  for (const double sample : samples) sum += sample * sample;
  return sum / static_cast<double>(std::max<std::size_t>(samples.size(), 1));
}

// Whether the tops of the waves are cut flat, at full scale or at any level under it.
[[nodiscard]] bool is_clipped(std::span<const float> samples) noexcept;

}  // namespace morph::analysis
