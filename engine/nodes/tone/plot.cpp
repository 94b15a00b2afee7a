#include "engine/nodes/tone/plot.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/nodes/tone/analysis/descriptors.hpp"
#include "engine/nodes/tone/even/audition.hpp"
#include "engine/nodes/tone/even/even_path.hpp"
#include "engine/nodes/tone/parameters.hpp"

namespace morph::tone {
namespace {

struct ToneStage {
  float alpha;
  HeardEnvelope envelope;
};

std::vector<ToneStage> play_tone_stages(const node::PlotSubject& subject) {
  constexpr double kMostSeconds = 4;
  std::vector<float> settings = subject.parameters;
  const Morph morph = even_morph(subject.models, static_cast<Form>(settings[kEnvelope]));
  std::vector<ToneStage> stages;
  for (const float alpha : std::span(subject.alphas).first(morph.size() == 1 ? 1 : subject.alphas.size())) {
    settings[kAlpha] = alpha;
    const auto [sound, hz] = audition(morph, node::Chain::even_positions(morph.size()), settings, kMostSeconds);
    stages.push_back({alpha, heard_envelope(sound, hz)});
  }
  return stages;
}

node::Chart draw_tone_envelopes(const node::PlotSubject& subject, std::span<const ToneStage> stages) {
  node::Chart chart{.title = subject.title,
                    .subtitle = "True envelope through the mid-ear filter",
                    .x = subject.frequency_axis(100, 14000),
                    .y = {"Level (dB)", -90, 0}};
  for (std::size_t stage = 0; stage < stages.size(); ++stage) {
    const bool is_end = stage == 0 || stage + 1 == stages.size();
    node::Series series{.colour = node::stage_colour(stage, stages.size()), .width = is_end ? 2.5 : 1};
    if (is_end && stages.size() > 1) series.label = fmt::format("α = {:.3g}", stages[stage].alpha);
    for (std::size_t point = 0; point < kHeardPoints; ++point) {
      series.points.push_back({heard_point_hz(point), 20 * std::log10(stages[stage].envelope[point])});
    }
    chart.series.push_back(std::move(series));
  }
  return chart;
}

node::Chart draw_tone_descriptors(std::span<const ToneStage> stages) {
  constexpr std::array kNames{"centroid (mel)", "spread (mel)", "skewness", "kurtosis", "slope (dB per 1,000 mel)"};
  constexpr std::array kColours{"#1f5fa8", "#c83c28", "#2e8540", "#8a4fb0", "#b07a00"};
  const auto [first, last] = std::ranges::minmax(stages, {}, &ToneStage::alpha);
  node::Chart chart{.title = "Descriptors",
                    .subtitle = "Each from its least to its greatest; on an even path they are straight",
                    .x = {"α", first.alpha, last.alpha},
                    .y = {"Share of the range", 0, 1.4}};
  for (std::size_t descriptor = 0; descriptor < kNames.size(); ++descriptor) {
    node::Series series{.colour = kColours[descriptor]};
    for (const ToneStage& stage : stages)
      series.points.push_back({stage.alpha, shape_of(stage.envelope).values()[descriptor]});
    const auto [low, high] = std::ranges::minmax(series.points, {}, &node::ChartPoint::y);
    series.label =
        fmt::format("{}: {:.4g} to {:.4g}", kNames[descriptor], series.points.front().y, series.points.back().y);
    for (node::ChartPoint& point : series.points) point.y = high.y > low.y ? (point.y - low.y) / (high.y - low.y) : 0.5;
    chart.series.push_back(std::move(series));
  }
  return chart;
}

}  // namespace

node::Chart plot(const node::PlotSubject& subject) {
  const std::vector<ToneStage> stages = play_tone_stages(subject);
  node::Chart chart = draw_tone_envelopes(subject, stages);
  if (stages.front().alpha != stages.back().alpha) chart.below.push_back(draw_tone_descriptors(stages));
  return chart;
}

}  // namespace morph::tone
