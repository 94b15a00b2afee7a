// A first idea of a sound's pitch, which sets the resolution of its analysis. Never on the audio thread.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/nodes/partials/model/track.hpp"

namespace morph::partials {

// What the waveform's period suggests, before there are tracks.
struct PitchGuess {
  static constexpr double kHopSeconds = 0.01;

  double hz = 0;                // 0 if there is no pitch.
  double lowest_hz = 0;         // Of a phrase; `hz` otherwise.
  std::vector<double> line_hz;  // Of a phrase, at every hop; empty otherwise.
  double heard_hz = 0;          // Of one note, even if it has no period, as a bell has none; 0 otherwise.
};

[[nodiscard]] PitchGuess guess_pitch(std::span<const float> samples, double sample_rate, std::optional<double> hint_hz);

// The same for tracks that come without their recording.
[[nodiscard]] PitchGuess guess_pitch(const Tracks& tracks, std::optional<double> hint_hz);

}  // namespace morph::partials
