#pragma once

#include <vector>

#include "engine/nodes/tone/realtime/morph.hpp"

namespace morph::tone {

// What `play` gives at kAnalysisRate, up to `most_seconds` of it. Never on the audio thread.
[[nodiscard]] std::vector<float> audition(const Mix& mix, double most_seconds);

}  // namespace morph::tone
