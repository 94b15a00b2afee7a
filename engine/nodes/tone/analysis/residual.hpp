// The noise half of the analysis (Caetano 2010, 5.4).
#pragma once

#include <span>

#include "engine/nodes/tone/model/tone_model.hpp"

namespace morph::tone {

// Fills in the noise of a model that has its frames, from a residual at kAnalysisRate.
void measure_noise(std::span<const float> residual, ToneModel& model);

}  // namespace morph::tone
