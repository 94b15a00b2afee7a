// Readies a body's modes to stand in cascade with its filter. Runs on loaders.
#pragma once

#include <span>
#include <vector>

#include "engine/nodes/body/model/mode.hpp"
#include "engine/nodes/body/model/spectrum.hpp"

namespace morph::body {

// The power gain of the modes in cascade.
[[nodiscard]] Spectrum spectrum_of(std::span<const Mode> modes);

// `cascade` has `mode` in it, and on a slope it peaks uphill of the mode. Returns a mode of the same energy that puts
// the peak at mode.hz.
[[nodiscard]] Mode aimed(const Mode& mode, const Spectrum& cascade);

// A body that lacks a mode gets one without gain, where the others would have it, so that theirs fades as it glides.
void even_out(std::vector<std::vector<Mode>>& bodies);

}  // namespace morph::body
