#pragma once

#include "engine/node/chart.hpp"

namespace morph::tone {

// The spectral envelope at each stage of a morph, and how its descriptors move.
[[nodiscard]] node::Chart plot(const node::PlotSubject& subject);

}  // namespace morph::tone
