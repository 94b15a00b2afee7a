#pragma once

#include "clients/cli/plot/plot.hpp"
#include "clients/cli/plot/plot_chart.hpp"

namespace morph::cli {

// One body over its recording, or a morph as stacked responses (Penttinen 2001, Figs. 3 to 6). Every response is that
// of a real node, struck once.
[[nodiscard]] Chart plot_body(const PlotSubject& subject);

}  // namespace morph::cli
