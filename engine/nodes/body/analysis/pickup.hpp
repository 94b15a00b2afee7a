// Finds a body's response in ordinary playing, recorded by a pickup and a microphone at once (Penttinen 2001, section
// 2.1). Runs on loaders.
#pragma once

#include <cstddef>
#include <span>

#include "engine/nodes/body/analysis/capture.hpp"

namespace morph::body {

// Throws Error if the two overlap too briefly, or are not of the same playing.
[[nodiscard]] Capture capture_playing(std::span<const float> microphone, std::span<const float> pickup,
                                      std::ptrdiff_t delay, double sample_rate);

}  // namespace morph::body
