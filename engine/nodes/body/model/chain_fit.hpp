// Brings the bodies of a chain onto one grid, where their coefficients can be mixed. Runs on loaders.
#pragma once

#include <span>
#include <vector>

#include "engine/nodes/body/model/body_model.hpp"
#include "engine/nodes/body/model/filter_fit.hpp"

namespace morph::body {

// One lattice of the cascade, with a filter for each body. All of them have the same order.
struct FittedPart {
  double stretch = 1;
  std::vector<Filter> filters;
};

struct FittedChain {
  double sample_rate = 0;
  std::vector<FittedPart> parts;
  std::vector<std::vector<Mode>> modes;  // Equally many for each body.
  std::vector<Reverb> reverbs;           // One for each body, or none if no body has a tail.
  std::vector<Spectrum> reverb_colours;  // The power gain of each, with the direct sound.
};

// The lowest `most_modes` modes of each body stay separate; any others are left to its filter.
[[nodiscard]] FittedChain fit_chain(std::span<const BodyModel* const> bodies, double sample_rate,
                                    std::size_t most_modes);

}  // namespace morph::body
