#include "engine/nodes/body/plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/nodes/body/model/impulse_response.hpp"
#include "engine/nodes/body/parameters.hpp"

namespace morph::body {
namespace {

std::vector<node::ChartPoint> curve_db(const Spectrum& spectrum, const node::Axis& axis, double offset_db, int points) {
  const double step = std::log(axis.max / axis.min) / (points - 1);
  std::vector<node::ChartPoint> curve;
  for (int i = 0; i < points; ++i) {
    const double hz = axis.min * std::exp(step * i);
    curve.push_back(
        {hz, offset_db + 10 * std::log10(spectrum.mean(hz * std::exp(-step / 2), hz * std::exp(step / 2)))});
  }
  return curve;
}

// From a round value under the curves to one over them.
void fit_level_axis(node::Chart& chart) {
  double lowest = chart.series[0].points[0].y, highest = lowest;
  for (const node::Series& series : chart.series) {
    const auto [low, high] = std::ranges::minmax(series.points, {}, &node::ChartPoint::y);
    lowest = std::min(lowest, std::max(low.y, high.y - 90));
    highest = std::max(highest, high.y);
  }
  chart.y.min = 10 * std::floor(lowest / 10 - 0.1);
  chart.y.max = 10 * std::ceil(highest / 10 + 0.1);
}

// What is added to `recorded` to lay it over `played`: their mean difference, octave by octave.
double level_difference_db(const Spectrum& played, const Spectrum& recorded) {
  constexpr int kOctaves = 7;
  double sum = 0;
  for (int octave = 0; octave < kOctaves; ++octave) {
    const double hz = 80 * std::exp2(octave);
    sum += 10 * std::log10(played.mean(hz, 2 * hz) / recorded.mean(hz, 2 * hz));
  }
  return sum / kOctaves;
}

void draw_fit(node::Chart& chart, const BodyModel& model, const std::vector<float>& parameters) {
  constexpr int kPoints = 900;
  const Spectrum played = Spectrum::of(impulse_response({&model}, parameters), kReferenceRate);
  chart.subtitle = fmt::format("Order {}, warp {:g}; fit error {:.2f} dB over third octaves", model.form.order,
                               model.form.warp, third_octave_error_db(played, model.spectrum));
  for (const Mode& mode : model.modes) {
    chart.subtitle += fmt::format("{} {:.0f}", &mode == model.modes.data() ? "; modes in Hz:" : ",", mode.hz);
  }
  chart.y.label = "Magnitude (dB)";
  chart.series = {{.label = model.length_seconds > 0 ? "recording" : "design",
                   .colour = "#b0b0b0",
                   .width = 1.2,
                   .points = curve_db(model.spectrum, chart.x, level_difference_db(played, model.spectrum), kPoints)},
                  {.label = "model", .points = curve_db(played, chart.x, 0, kPoints)}};
}

void draw_stages(node::Chart& chart, const std::vector<const BodyModel*>& bodies, const node::PlotSubject& subject) {
  constexpr int kPoints = 400;
  constexpr double kStageDb = 20;
  std::vector<float> parameters = subject.parameters;
  for (std::size_t stage = 0; stage < subject.alphas.size(); ++stage) {
    parameters[kAlpha] = subject.alphas[stage];
    const Spectrum played = Spectrum::of(impulse_response(bodies, parameters), kReferenceRate);
    chart.series.push_back({.label = fmt::format("α = {:.2f}", subject.alphas[stage]),
                            .label_place = node::Series::Label::kAtEnd,
                            .colour = node::stage_colour(stage, subject.alphas.size()),
                            .points = curve_db(played, chart.x, kStageDb * static_cast<double>(stage), kPoints)});
  }
  std::size_t modes = 0;
  for (const BodyModel* model : bodies) modes = std::max(modes, model->modes.size());
  chart.subtitle = fmt::format("Modes morphed on their own: {}; domain {}",
                               std::min(modes, static_cast<std::size_t>(parameters[kGlidingModes])),
                               kDomains[static_cast<std::size_t>(parameters[kDomain])]);
  chart.y.label = fmt::format("Magnitude (dB), each stage raised by {:g} dB", kStageDb);
  chart.height = std::max(chart.height, 160 + 36 * static_cast<int>(subject.alphas.size()));
}

}  // namespace

node::Chart plot(const node::PlotSubject& subject) {
  std::vector<const BodyModel*> bodies;
  bodies.reserve(subject.models.size());
  for (const node::ModelPtr& model : subject.models) bodies.push_back(&dynamic_cast<const BodyModel&>(*model));
  node::Chart chart{.title = subject.title, .x = subject.frequency_axis(40, 16000)};
  if (bodies.size() == 1) {
    draw_fit(chart, *bodies[0], subject.parameters);
  } else {
    draw_stages(chart, bodies, subject);
  }
  fit_level_axis(chart);
  return chart;
}

}  // namespace morph::body
