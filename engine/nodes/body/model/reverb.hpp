#pragma once

#include <algorithm>

#include "engine/analysis/octaves.hpp"

namespace morph::body {

// The reverberant tail of a body, in each octave. Below the crossover the levels are 0.
struct Reverb {
  static constexpr double kShortestSeconds = 0.005;
  static constexpr double kLongestSeconds = 10;
  static constexpr double kMostLevel = 4;
  static constexpr double kMostBlur = 0.15;

  analysis::PerOctave seconds{};  // To fall by 60 dB; 0 where the level is.
  analysis::PerOctave level{};    // The tail's RMS gain, beside the direct sound's 1.

  // Where the filter alone would ring longer than the recording, it is fitted to a spectrum smoothed over this many
  // octaves, and leaves the ringing to the tail.
  analysis::PerOctave blur{};

  [[nodiscard]] bool is_heard() const noexcept { return std::ranges::max(level) > 0; }
};

}  // namespace morph::body
