#pragma once

#include <vector>

#include "engine/nodes/tone/realtime/morph.hpp"

namespace morph::tone {

struct Audition {
  std::vector<float> sound;  // At kAnalysisRate.
  double hz = 0;             // The pitch that it was played at.
};

// What `play` gives on a node with this morph, up to `most_seconds` of it. Never on the audio thread.
[[nodiscard]] Audition audition(const Morph& morph, std::vector<float> positions, std::vector<float> settings,
                                double most_seconds);

}  // namespace morph::tone
