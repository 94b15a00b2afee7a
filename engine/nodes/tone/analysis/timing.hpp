// Where a note starts and ends, and its attack and release (Caetano 2010, 5.1). Samples are at kAnalysisRate.
#pragma once

#include <span>

#include "engine/nodes/tone/model/tone_model.hpp"

namespace morph::tone {

// The recording without the silence around it.
[[nodiscard]] std::span<const float> sounding_part(std::span<const float> samples);

// Of a sounding part. The amplitude envelope is taken over whole periods of `pitch_hz`, so it does not ripple.
[[nodiscard]] Timing find_timing(std::span<const float> samples, double pitch_hz);

}  // namespace morph::tone
