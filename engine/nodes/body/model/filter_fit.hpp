// Warped linear prediction (Penttinen 2001, section 2.1), done on the spectrum. Runs on loaders.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/nodes/body/model/spectrum.hpp"
#include "engine/nodes/body/model/warped_axis.hpp"

namespace morph::body {

// The coefficients of one dsp::LatticeShape.
struct Filter {
  std::vector<double> reflections;
  std::vector<double> taps;  // Of unit energy; none for an all-pole filter.
};

// The job of one filter in a cascade.
struct FilterTarget {
  Spectrum own;    // What it should be by itself.
  Spectrum rest;   // What the rest of the cascade does, in full detail.
  Spectrum whole;  // What the two together should come to in each third octave.
};

struct FilterFit {
  Filter filter;
  WarpedAxis::Curve power;
};

// `zeros` is less than `order`.
[[nodiscard]] FilterFit fit_filter(WarpedAxis& axis, const FilterTarget& target, std::size_t order, std::size_t zeros);

}  // namespace morph::body
