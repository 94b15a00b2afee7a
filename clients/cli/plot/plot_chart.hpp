// A line chart as SVG, for every kind of model that morphctl draws.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace morph::cli {

struct Axis {
  std::string label;  // With the unit.
  double min = 0;
  double max = 1;            // More than `min`.
  bool logarithmic = false;  // Then `min` is positive.
};

struct Point {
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
  std::vector<Point> points;  // One that is not finite breaks the line. What lies outside the axes is cut off.
};

// Any text may be a user's: it stays text.
struct Chart {
  std::string title;
  std::string subtitle;
  Axis x, y;
  std::vector<Series> series;  // Later ones lie on top.
  int width = 860;
  int height = 520;
  std::vector<Chart> below;  // More panels, each of the same size and with its labels in the same place.
};

[[nodiscard]] std::string to_svg(const Chart& chart);

// From blue for the first of `count` stages of a morph to red for the last.
[[nodiscard]] std::string stage_colour(std::size_t stage, std::size_t count);

}  // namespace morph::cli
