// Finds the resonances that a body morphs on their own (Penttinen 2001, section 3.3). Runs on loaders.
#pragma once

#include <optional>
#include <vector>

#include "engine/nodes/body/model/mode.hpp"
#include "engine/nodes/body/model/spectrum.hpp"

namespace morph::body {

// The lowest clear resonances, rising: `count` of them, or as many as there are. `length_seconds` is that of the
// response, or 0 if it is endless.
[[nodiscard]] std::vector<Mode> lowest_modes(const Spectrum& spectrum, std::size_t count, double length_seconds);

// The strongest resonance within a semitone of `hz`, however weak beside the others.
[[nodiscard]] std::optional<Mode> mode_near(const Spectrum& spectrum, double hz);

}  // namespace morph::body
