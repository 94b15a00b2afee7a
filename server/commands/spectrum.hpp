#pragma once

#include <span>
#include <vector>

namespace morph::server {

inline constexpr int kSpectrumBands = 96;

// For drawing: levels in dBFS, evenly spaced in log frequency from 40 Hz to 16 kHz. A full-scale sine reads about 0.
// `samples` are those of a graph::Scope. Control thread.
[[nodiscard]] std::vector<float> spectrum_db(std::span<const float> samples, double sample_rate);

}  // namespace morph::server
