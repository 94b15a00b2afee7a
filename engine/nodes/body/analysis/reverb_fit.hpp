// Fits a body's reverberant tail to the decay of its recording. Runs on loaders.
#pragma once

#include "engine/nodes/body/model/body_model.hpp"

namespace morph::body {

// Gives a tail to each octave above the crossover in which the rest of the model dies away too soon.
[[nodiscard]] Reverb fit_reverb(BodyModel body);

}  // namespace morph::body
