#pragma once

#include "clients/cli/plot/plot.hpp"
#include "clients/cli/plot/plot_chart.hpp"

namespace morph::cli {

// The envelope at each stage of a morph, and under it the descriptors against alpha (Caetano 2010, Fig. 5). Both are
// measured on what a real node plays. For a single tone, just its envelope.
[[nodiscard]] Chart plot_tone(const PlotSubject& subject);

}  // namespace morph::cli
