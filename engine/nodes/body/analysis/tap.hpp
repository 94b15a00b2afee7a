// Finds a body's response in a recording of one or more taps (Penttinen 2001, section 2.1). Runs on loaders.
#pragma once

#include <vector>

#include "engine/nodes/body/analysis/capture.hpp"

namespace morph::body {

// The recording must not be silent.
[[nodiscard]] Capture capture_taps(std::vector<float> samples, double sample_rate);

}  // namespace morph::body
