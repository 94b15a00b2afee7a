#pragma once

#include <span>
#include <vector>

namespace morph::player {

// What to play in place of the last few milliseconds of `samples` so that they lead into the first without a click.
// The loop keeps its length, and so its tempo, and its start keeps its attack. Empty if it joins smoothly as it is.
// Runs on a loader.
[[nodiscard]] std::vector<float> make_loop_seam(std::span<const float> samples, double sample_rate);

inline constexpr double kSeamSeconds = 0.005;

}  // namespace morph::player
