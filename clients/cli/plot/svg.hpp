#pragma once

#include <string>

#include "engine/node/chart.hpp"

namespace morph::cli {

// Any text in the chart may be a user's: it stays text.
[[nodiscard]] std::string to_svg(const node::Chart& chart);

}  // namespace morph::cli
