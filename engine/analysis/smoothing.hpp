// Running means, and what they leave over. Near the ends, a mean is of the values that there are. Never on the audio
// thread.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/analysis/table.hpp"

namespace morph::analysis {

// Over a window of about `width` values, centred on each.
[[nodiscard]] std::vector<float> running_mean(std::span<const float> values, double width);

// Each column's running mean over `radius` rows either side, taken twice, so the window is a triangle.
[[nodiscard]] Table smoothed(const Table& table, std::size_t radius);

// Rows `first` up to `end`, less their smoothed trend.
[[nodiscard]] Table ripple_of(const Table& table, std::size_t first, std::size_t end, std::size_t radius);

}  // namespace morph::analysis
