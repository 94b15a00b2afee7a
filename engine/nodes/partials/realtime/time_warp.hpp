// The warp that takes the features of a morph to those of one of its sources (Lysaght and Timoney, section 3).
// Any thread.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

namespace morph::partials {

// The times of a partial's features in seconds, strictly rising from the sound's beginning to its end.
inline constexpr std::size_t kMostKnots = 6;
using Knots = std::array<float, kMostKnots>;

// The source's time at `seconds` of the morph. One polynomial through every knot could run backwards, so this is a
// cubic from knot to knot. Its slope at a knot is the harmonic mean of the chords on either side, which is never over
// twice either of them and so keeps it rising (Fritsch and Butland 1984).
[[nodiscard]] inline double warp(std::span<const float> morph, std::span<const float> source, double seconds) noexcept {
  std::size_t knot = 0;
  while (knot + 2 < morph.size() && seconds >= morph[knot + 1]) ++knot;
  const auto chord = [&](std::size_t i) { return (source[i + 1] - source[i]) / double{morph[i + 1] - morph[i]}; };
  const double here = chord(knot);
  const double before = knot > 0 ? chord(knot - 1) : here;
  const double after = knot + 2 < morph.size() ? chord(knot + 1) : here;

  const double x = std::clamp((seconds - morph[knot]) / (morph[knot + 1] - morph[knot]), 0.0, 1.0);
  const double bend = (1 - x) * (before - here) / (before + here) - x * (after - here) / (after + here);
  const double lead_in = std::min(seconds - morph[0], 0.0);
  return lead_in + source[knot] + (source[knot + 1] - source[knot]) * x * (1 + (1 - x) * bend);
}

}  // namespace morph::partials
