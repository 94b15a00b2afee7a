// Never on the audio thread.
#pragma once

#include <optional>
#include <span>

#include "engine/analysis/note_pitch.hpp"

namespace morph::tone {

// The partials of a bell whose waveform has passed for something else: they can drift in and out of step like a tune,
// or all but repeat like a harmonic note. None for any other sound. Samples are at kAnalysisRate.
[[nodiscard]] std::optional<analysis::SteadyPartials> find_mistaken_bell(std::span<const float> samples,
                                                                         const analysis::NotePitch& pitch,
                                                                         double top_hz);

}  // namespace morph::tone
