// The pitch that is heard in a recorded note. The waveform's period proposes one, and the spectrum checks it.
// Never on the audio thread.
#pragma once

#include <optional>
#include <span>

#include "engine/analysis/harmonic_series.hpp"
#include "engine/analysis/pitch.hpp"
#include "engine/analysis/steady_partials.hpp"

namespace morph::analysis {

enum class PitchKind {
  kHarmonic,
  kInharmonic,  // A bell, a bar or a chord.
  kPhrase,      // Speech or a tune.
  kNone,
};

struct NotePitch {
  PitchKind kind = PitchKind::kNone;
  double hz = 0;  // 0 for kNone.

  Pitch period;             // That of the waveform, put right if the spectrum shows it to be wrong.
  Series series;            // For kHarmonic.
  SteadyPartials partials;  // For kInharmonic.
};

// A hint keeps the search within a fourth of it, and is itself the pitch of an inharmonic sound. Partials above
// `top_hz` are left out.
[[nodiscard]] NotePitch find_note_pitch(std::span<const float> samples, double sample_rate,
                                        std::optional<double> hint_hz = {}, double top_hz = kHighestHeardHz);

}  // namespace morph::analysis
