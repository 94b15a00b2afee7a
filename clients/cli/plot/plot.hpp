// morphctl plot.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace morph::cli {

struct PlotOptions {
  std::vector<std::string> models;
  std::string output;
  std::optional<std::string> type;
  std::vector<std::string> settings;
  int steps = 8;
  double first_alpha = 0;
  double last_alpha = 1;
  std::optional<double> min_hz;
  std::optional<double> max_hz;
};

void plot_models(const PlotOptions& options);

}  // namespace morph::cli
