// The scales that tones are measured on. Levels and pitches are natural logarithms unless a name says otherwise.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "engine/analysis/mel.hpp"

namespace morph::tone {

using analysis::Between;
using analysis::hz_of_mel;
using analysis::mel_of;
using analysis::Table;

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kAnalysisRate = 48000;
inline constexpr double kTopHz = 20000;

inline constexpr float kDecibel = std::numbers::ln10_v<float> / 20;
inline constexpr float kSemitone = std::numbers::ln2_v<float> / 12;
inline constexpr float kCent = kSemitone / 100;

// Noise is kept in bands at even steps of mel.
inline constexpr std::size_t kNoiseBands = 64;
inline constexpr double kNoiseBandMel = 59.6;

[[nodiscard]] inline double noise_band_hz(double band) noexcept { return hz_of_mel((band + 0.9) * kNoiseBandMel); }
[[nodiscard]] inline double noise_band_at(double hz) noexcept { return mel_of(hz) / kNoiseBandMel - 0.9; }

// Where the noise of a narrow band lies, in widths of that band. A body's resonance or a hum is a narrow focus, and
// so comes back as a ring rather than a rumble.
struct Focus {
  float centre = 0;
  float width = 1;
};

inline constexpr std::size_t kFocusedBands = 16;
using Foci = std::array<Focus, kFocusedBands>;

// Envelopes lie on an angle from 0 to π that takes in all frequencies, half of it below this one. It spends detail
// where hearing does, and is the same at any sample rate.
inline constexpr double kEnvelopeMiddleHz = 5000;

[[nodiscard]] inline double envelope_angle(double hz) noexcept { return 2 * std::atan(hz / kEnvelopeMiddleHz); }

}  // namespace morph::tone
