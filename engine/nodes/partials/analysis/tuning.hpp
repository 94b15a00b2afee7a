// A sound's pitch, and where its harmonics lie. Never on the audio thread.
#pragma once

#include <optional>
#include <vector>

#include "engine/nodes/partials/analysis/pitch_guess.hpp"
#include "engine/nodes/partials/model/track.hpp"

namespace morph::partials {

enum class Texture {
  kNote,        // Harmonics of one pitch.
  kPhrase,      // Harmonics of a pitch that moves: a tune, or speech.
  kInharmonic,  // Bells, drums, chords, noise.
};

struct Tuning {
  Texture texture = Texture::kInharmonic;
  double pitch_hz = 0;         // What a note transposes from.
  double stretch = 0;          // A stiff string's B.
  std::vector<float> line_hz;  // The fundamental at each frame. Constant for an inharmonic sound.

  // A harmonic's frequency over the fundamental's, and the inverse. Both take fractions.
  [[nodiscard]] double ratio_of(double number) const;
  [[nodiscard]] double number_of(double ratio) const;
};

// Fits the guess to the tracks. None if they are not its harmonics.
[[nodiscard]] std::optional<Tuning> harmonic_tuning(const Tracks& tracks, const PitchGuess& guess);

// The pitch is the hint, or else the one that is heard. That of noise is the frequency of the strongest track.
[[nodiscard]] Tuning inharmonic_tuning(const Tracks& tracks, const PitchGuess& guess, std::optional<double> hint_hz);

}  // namespace morph::partials
