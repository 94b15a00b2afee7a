// How a response dies away in each octave. Runs on loaders.
#pragma once

#include <span>

#include "engine/analysis/octaves.hpp"

namespace morph::analysis {

struct Decay {
  // The time to fall by 60 dB, from the slope of Schroeder's backward integral between -5 and -25 dB. 0 where it cannot
  // be told.
  PerOctave seconds{};
  // The share of the energy that this slope accounts for, when it is drawn back to the start.
  PerOctave late_share{};
};

// `noise` is a sample of the noise in the response, if there is one.
[[nodiscard]] Decay measure_decay(std::span<const double> response, double sample_rate,
                                  std::span<const double> noise = {});

}  // namespace morph::analysis
