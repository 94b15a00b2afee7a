// The sinusoidal half of the analysis (Caetano 2010, 5.3). Samples are at kAnalysisRate.
#pragma once

#include <span>

#include "engine/nodes/tone/analysis/layout.hpp"

namespace morph::tone {

// Fills in the model's pitch, frame grid and partials, and takes the partials out of `samples`.
void extract_partials(const Layout& layout, std::span<float> samples, ToneModel& model);

}  // namespace morph::tone
