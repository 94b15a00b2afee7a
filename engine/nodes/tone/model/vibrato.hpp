// Vibrato as a rate and a depth, apart from the rest of a note's movement, so that two vibratos morph into one.
#pragma once

#include "engine/analysis/vibrato.hpp"
#include "engine/nodes/tone/model/tone_model.hpp"

namespace morph::tone {

using analysis::Vibrato;

// Of the sustain. A note that dies away has none.
[[nodiscard]] Vibrato find_vibrato(const ToneModel& model);

// How far each column of a table swings with the cosine and the sine of the vibrato's angle, at the envelopes' rate.
struct Swing {
  Table cosine, sine;
};

// Takes the swing out of a table that has a row for each frame. Adding it back at the same angles restores the table.
[[nodiscard]] Swing extract_swing(const Vibrato& vibrato, Table& table);

// What moves faster than a vibrato, as RMS over the sustain.
struct Unsteadiness {
  double jitter_cents = 0;
  double shimmer_db = 0;
};

[[nodiscard]] Unsteadiness measure_unsteadiness(const ToneModel& model);

}  // namespace morph::tone
