#pragma once

#include "engine/node/chart.hpp"

namespace morph::body {

// One body's response over its recording, or the response at each stage of a morph.
[[nodiscard]] node::Chart plot(const node::PlotSubject& subject);

}  // namespace morph::body
