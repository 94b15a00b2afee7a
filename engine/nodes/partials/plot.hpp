#pragma once

#include "engine/node/chart.hpp"

namespace morph::partials {

// The models' tracks and features, and which partials are paired.
[[nodiscard]] node::Chart plot(const node::PlotSubject& subject);

}  // namespace morph::partials
