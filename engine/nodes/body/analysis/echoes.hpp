// Takes late copies of a response out of it. Runs on loaders.
#pragma once

#include <optional>
#include <span>

namespace morph::body {

// A hammer that bounces adds a late, weaker copy of the response, which combs the spectrum. This subtracts such copies.
// A second strike that is no true copy must stay, and then its time in seconds is returned.
[[nodiscard]] std::optional<double> remove_echoes(std::span<float> tap, double sample_rate);

}  // namespace morph::body
