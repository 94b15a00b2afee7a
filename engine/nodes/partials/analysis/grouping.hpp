// Gathers tracks into partials. A harmonic that dips into the noise leaves many tracks, and a morph must treat them as
// one thing. Never on the audio thread.
#pragma once

#include <vector>

#include "engine/nodes/partials/analysis/tuning.hpp"
#include "engine/nodes/partials/model/track.hpp"

namespace morph::partials {

// What one oscillator plays.
struct Strand {
  int number = 0;             // A harmonic's number, a strong partial's rank if there are no harmonics, or else 0.
  double ratio = 0;           // Its usual frequency over the fundamental.
  std::vector<Point> points;  // One for each frame, silent where it has no track.
};

// A share of the loudest partial's amplitude, 72 dB. Every strand costs every voice an oscillator.
inline constexpr float kFaintestStrand = 2.5e-4F;

inline constexpr std::size_t kMostHarmonics = 512;

// At least one, rising in frequency.
[[nodiscard]] std::vector<Strand> group_tracks(const Tracks& tracks, const Tuning& tuning);

}  // namespace morph::partials
