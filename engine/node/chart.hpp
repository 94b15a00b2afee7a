// The picture that a node type draws of its models, for `morphctl plot`: a line chart as a value.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "engine/files/recording.hpp"
#include "engine/node/model.hpp"

namespace morph::node {

struct Axis {
  std::string label;  // With the unit.
  double min = 0;
  double max = 1;            // More than `min`.
  bool logarithmic = false;  // Then `min` is positive.
};

struct ChartPoint {
  double x;
  double y;
};

struct Series {
  enum class Label {
    kInLegend,
    kAtEnd,  // Beside the line's last point, for stacks of lines.
  };

  std::string label;  // May be empty.
  Label label_place = Label::kInLegend;
  std::string colour = "#1f5fa8";
  double width = 1.5;
  std::vector<ChartPoint> points;  // One that is not finite breaks the line. What lies outside the axes is cut off.
};

struct Chart {
  std::string title;
  std::string subtitle;
  Axis x, y;
  std::vector<Series> series;  // Later ones lie on top.
  int width = 860;
  int height = 520;
  std::vector<Chart> below;           // More panels, each of the same size and with its labels in the same place.
  std::vector<std::string> warnings;  // For the user, and not drawn.
};

// What is to be drawn.
struct PlotSubject {
  std::string title;  // The models' names.
  std::vector<ModelPtr> models;
  std::vector<float> parameters;  // In the order of the type's table.
  std::vector<float> alphas;      // The stages of the morph to show, within the type's range.
  std::optional<double> min_hz;
  std::optional<double> max_hz;
  std::optional<files::Recording> recording;  // What the model was made from, if there is just one.

  // A logarithmic axis between the ends that were asked for, or else the usual ones. Throws Error.
  [[nodiscard]] Axis frequency_axis(double usual_min_hz, double usual_max_hz) const;
};

// From blue for the first of `count` stages of a morph to red for the last.
[[nodiscard]] std::string stage_colour(std::size_t stage, std::size_t count);

}  // namespace morph::node
