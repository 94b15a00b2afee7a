#pragma once

#include "clients/cli/plot/plot.hpp"
#include "clients/cli/plot/plot_chart.hpp"

namespace morph::cli {

// Tracks with their features. A single recording is drawn over its Modal distribution; several models stand side by
// side, with a line from each partial to its partner.
[[nodiscard]] Chart plot_partials(const PlotSubject& subject);

}  // namespace morph::cli
