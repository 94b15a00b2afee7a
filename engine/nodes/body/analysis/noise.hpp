// Takes a room's noise out of a tap's spectrum. Runs on loaders.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/nodes/body/analysis/capture.hpp"

namespace morph::body {

// `noise` is a sample of it, and `frames` of the recording went into the spectrum. Warns of what it cannot take out.
void remove_noise(Capture& capture, std::vector<double> noise, std::size_t frames, double sample_rate);

// Fills the holes that cleaning has dug in `raw`, where they are too deep to be heard.
void limit_cleaning(Spectrum& clean, const Spectrum& raw);

}  // namespace morph::body
