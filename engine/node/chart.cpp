#include "engine/node/chart.hpp"

#include <cmath>

#include "engine/base/error.hpp"

namespace morph::node {

Axis PlotSubject::frequency_axis(double usual_min_hz, double usual_max_hz) const {
  Axis axis{"Frequency (Hz)", min_hz.value_or(usual_min_hz), max_hz.value_or(usual_max_hz), true};
  if (axis.max <= axis.min) {
    throw Error(ErrorCode::kBadArgument, "--max-hz ({:g}) must lie above --min-hz ({:g})", axis.max, axis.min);
  }
  return axis;
}

std::string stage_colour(std::size_t stage, std::size_t count) {
  const double share = count < 2 ? 0 : static_cast<double>(stage) / static_cast<double>(count - 1);
  const auto part = [share](double first, double last) { return std::lround(std::lerp(first, last, share)); };
  return fmt::format("#{:02x}{:02x}{:02x}", part(31, 200), part(95, 60), part(168, 40));
}

}  // namespace morph::node
