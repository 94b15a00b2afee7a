// morphctl plot.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "clients/cli/settings.hpp"

namespace morph::cli {

struct PlotOptions {
  std::vector<std::string> models;
  std::string output;
  std::string type = "body";
  std::vector<std::string> settings;
  int steps = 8;
  double first_alpha = 0;
  double last_alpha = 1;
  std::optional<double> min_hz;
  std::optional<double> max_hz;
};

// What a node type's drawing is made from.
struct PlotSubject {
  const PlotOptions& options;
  std::string title;  // The models' names.
  std::vector<node::ModelPtr> models;
  std::vector<float> parameters;  // In the order of the type's table, with --set applied.
  std::vector<float> alphas;      // Of the stages, within the type's range.
};

void plot_models(const PlotOptions& options);

}  // namespace morph::cli
