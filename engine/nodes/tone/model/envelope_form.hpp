// The six ways to write down an envelope that Caetano 2010, 6.2 compares. A morph is a weighted sum of coefficients.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {

enum class Form { kLsf, kRc, kLpc, kCepstrum, kCurve, kDfw };

inline constexpr std::array<std::string_view, 6> kFormNames{"lsf", "rc", "lpc", "cepstrum", "curve", "dfw"};

// A formant glides only while the same pair of line spectral frequencies carries it, which a high order prevents.
// The detail that this order misses is kept with the partials.
inline constexpr std::size_t kPredictionOrder = 12;

// Dynamic frequency warping keeps the angles of this many points that match between sounds, then their levels.
inline constexpr std::size_t kLandmarks = 64;
using Landmarks = std::array<float, kLandmarks>;

inline constexpr std::size_t kMaxCoefficients = 2 * kLandmarks;

// Converts a table of cepstra, row by row. Only kDfw uses the landmarks. Never on the audio thread.
[[nodiscard]] Table to_form(Form form, const Table& cepstra, const Landmarks& landmarks);

[[nodiscard]] Landmarks even_landmarks();

// Where the landmarks of one table of cepstra lie in another, by the warp that best aligns their mean envelopes.
[[nodiscard]] Landmarks match_landmarks(const Landmarks& landmarks, const Table& from, const Table& to);

}  // namespace morph::tone
