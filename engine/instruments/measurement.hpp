// For this folder's own use: listens to notes, since names and mappings can be wrong. Throws Error.
#pragma once

#include <span>
#include <string_view>

#include "engine/analysis/note_pitch.hpp"
#include "engine/instruments/instrument.hpp"

namespace morph::instruments {

// A pitch within this many semitones of a key is that key, out of tune.
inline constexpr double kMostDetuning = 0.7;

struct Measurement {
  analysis::PitchKind kind = analysis::PitchKind::kNone;
  double pitch = 0;     // MIDI.
  double level_db = 0;  // Of the loudest tenth of a second.

  [[nodiscard]] bool is_clear() const noexcept { return kind == analysis::PitchKind::kHarmonic; }
};

// From the first few seconds. Refuses silence.
[[nodiscard]] Measurement measure_note(const files::Recording& recording);

// The value that occurs most often; of several, the one nearest to 0. It is 0 if there are none.
[[nodiscard]] int most_common(std::span<const int> values);

enum class Noises { kKeep, kPassOver };

// Corrects the pitches that a mapping states, and drops with a warning each note that cannot be read.
void measure_mapped_notes(Instrument& instrument, Noises noises, const Progress& progress);

// Puts the notes in order. Throws if there are none, with the first reason.
void finish(Instrument& instrument, std::string_view name);

}  // namespace morph::instruments
