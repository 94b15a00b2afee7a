#include "clients/cli/plot/svg.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/base/words.hpp"

namespace morph::cli {
namespace {

using node::Axis;
using node::Chart;
using node::Series;

constexpr double kLeftMargin = 66;
constexpr double kRightMargin = 84;
constexpr double kTopMargin = 58;
constexpr double kBottomMargin = 52;

std::string xml_text(std::string_view text) {
  const std::string clean = printable(text);
  std::string escaped;
  for (std::size_t i = 0; i < clean.size(); ++i) {
    if (const std::string_view next = std::string_view(clean).substr(i, 3); next == "\uFFFE" || next == "\uFFFF") {
      escaped += "\uFFFD";  // Valid UTF-8, but XML has no place for them.
      i += 2;
    } else if (std::string_view("<>&\"'").find(clean[i]) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(clean[i]));
    } else {
      escaped += clean[i];
    }
  }
  return escaped;
}

std::string text_at(double x, double y, std::string_view attributes, std::string_view text) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x, y, attributes, xml_text(text));
}

// Round values: 1, 2 and 5 times a power of ten, or multiples of one of those.
std::vector<double> ticks_of(const Axis& axis) {
  std::vector<double> ticks;
  if (axis.logarithmic && axis.max >= 5 * axis.min) {
    for (auto power = std::lround(std::floor(std::log10(axis.min))); std::pow(10, power) <= axis.max; ++power) {
      for (const double digit : {1, 2, 5}) ticks.push_back(digit * std::pow(10, power));
    }
  } else {
    const double rough = (axis.max - axis.min) / 10;
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    const double step = decade * (rough <= decade ? 1 : rough <= 2 * decade ? 2 : rough <= 5 * decade ? 5 : 10);
    const double first = std::ceil(axis.min / step);
    for (int i = 0; i <= 10; ++i) ticks.push_back((first + i) * step);
  }
  std::erase_if(ticks, [&](double tick) { return tick < axis.min || tick > axis.max; });
  return ticks;
}

std::string tick_label(double value) {
  return std::abs(value) >= 1000 ? fmt::format("{:g}k", value / 1000) : fmt::format("{:g}", value + 0.0);
}

// Where values land on the page.
struct PlotArea {
  explicit PlotArea(const Chart& chart)
      : x_axis(chart.x), y_axis(chart.y), right(chart.width - kRightMargin), bottom(chart.height - kBottomMargin) {}

  [[nodiscard]] static double share(const Axis& axis, double value) {
    const double exact = axis.logarithmic ? std::log(value / axis.min) / std::log(axis.max / axis.min)
                                          : (value - axis.min) / (axis.max - axis.min);
    return std::isfinite(exact) ? std::clamp(exact, -10.0, 10.0) : exact;
  }
  [[nodiscard]] double x(double value) const { return kLeftMargin + (right - kLeftMargin) * share(x_axis, value); }
  [[nodiscard]] double y(double value) const { return bottom - (bottom - kTopMargin) * share(y_axis, value); }
  [[nodiscard]] std::string box(std::string_view attributes) const {
    return fmt::format("<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" {}/>", kLeftMargin, kTopMargin,
                       right - kLeftMargin, bottom - kTopMargin, attributes);
  }

  const Axis& x_axis;
  const Axis& y_axis;
  double right, bottom;
};

std::string draw_axes(const PlotArea& frame) {
  std::string svg, grid;
  for (const double tick : ticks_of(frame.x_axis)) {
    grid += fmt::format("M{:.1f} {}V{}", frame.x(tick), kTopMargin, frame.bottom);
    svg += text_at(frame.x(tick), frame.bottom + 18, "text-anchor=\"middle\"", tick_label(tick));
  }
  for (const double tick : ticks_of(frame.y_axis)) {
    grid += fmt::format("M{} {:.1f}H{}", kLeftMargin, frame.y(tick), frame.right);
    svg += text_at(kLeftMargin - 8, frame.y(tick) + 4, "text-anchor=\"end\"", tick_label(tick));
  }
  svg += text_at((kLeftMargin + frame.right) / 2, frame.bottom + 40, "text-anchor=\"middle\"", frame.x_axis.label);
  svg += text_at(-(kTopMargin + frame.bottom) / 2, 20, "text-anchor=\"middle\" transform=\"rotate(-90)\"",
                 frame.y_axis.label);
  return svg + fmt::format("<path d=\"{}\" stroke=\"#e3e3e3\"/>\n", grid) + frame.box("fill=\"none\" stroke=\"#777\"") +
         "\n";
}

// `legend_y` is where the legend's next line goes.
std::string draw_series(const PlotArea& frame, const Series& series, double& legend_y) {
  std::string path;
  double last_y = frame.bottom;
  char command = 'M';
  for (const node::ChartPoint& point : series.points) {
    const double x = frame.x(point.x), y = frame.y(point.y);
    if (!std::isfinite(x) || !std::isfinite(y)) {
      command = 'M';
      continue;
    }
    path += fmt::format("{}{:.1f} {:.1f}", command, x, y);
    command = 'L';
    last_y = y;
  }
  const std::string colour = xml_text(series.colour);
  std::string svg = fmt::format(
      "<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\" stroke-linejoin=\"round\" "
      "clip-path=\"url(#frame)\"/>\n",
      path, colour, series.width);
  if (series.label.empty()) return svg;
  const std::string fill = fmt::format("fill=\"{}\"", colour);
  if (series.label_place == Series::Label::kAtEnd) {
    return svg + text_at(frame.right + 6, std::clamp(last_y, kTopMargin, frame.bottom) + 4, fill, series.label);
  }
  legend_y += 18;
  svg +=
      fmt::format("<path d=\"M{} {}h22\" stroke=\"{}\" stroke-width=\"3\"/>\n", frame.right - 32, legend_y - 4, colour);
  return svg + text_at(frame.right - 38, legend_y, "text-anchor=\"end\"", series.label);
}

std::string draw_panel(const Chart& chart) {
  const PlotArea frame(chart);
  std::string svg = fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\" role=\"img\" "
      "font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n<title>{2}</title>\n"
      "<clipPath id=\"frame\">{3}</clipPath>\n<rect width=\"{0}\" height=\"{1}\" fill=\"white\"/>\n",
      chart.width, chart.height, xml_text(chart.title), frame.box(""));
  svg += text_at(kLeftMargin, 26, "font-size=\"17\"", chart.title);
  svg += text_at(kLeftMargin, 46, "fill=\"#666\"", chart.subtitle);
  svg += draw_axes(frame);
  double legend_y = kTopMargin;
  for (const Series& series : chart.series) svg += draw_series(frame, series, legend_y);
  return svg + "</svg>\n";
}

}  // namespace

std::string to_svg(const Chart& chart) {
  std::string panels = draw_panel(chart);
  if (chart.below.empty()) return panels;
  int height = chart.height;
  for (const Chart& panel : chart.below) {
    panels += fmt::format("<g transform=\"translate(0 {})\">\n{}</g>\n", height, draw_panel(panel));
    height += panel.height;
  }
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\">\n{2}</svg>\n",
      chart.width, height, panels);
}

}  // namespace morph::cli
