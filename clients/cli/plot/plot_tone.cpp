#include "clients/cli/plot/plot_tone.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/base/error.hpp"
#include "engine/nodes/tone/analysis/descriptors.hpp"
#include "engine/nodes/tone/even/audition.hpp"
#include "engine/nodes/tone/even/even_path.hpp"
#include "engine/nodes/tone/parameters.hpp"

namespace morph::cli {
namespace {

struct ToneStage {
  float alpha;
  tone::HeardEnvelope envelope;
};

std::vector<ToneStage> play_tone_stages(const PlotSubject& subject) {
  constexpr double kMostSeconds = 4;
  const std::vector<float>& settings = subject.parameters;
  const tone::Morph morph = tone::even_morph(subject.models, static_cast<tone::Form>(settings[tone::kEnvelope]));
  const node::Chain chain(node::Chain::even_positions(morph.size()));
  std::vector<ToneStage> stages;
  for (const float alpha : std::span(subject.alphas).first(morph.size() == 1 ? 1 : subject.alphas.size())) {
    std::array<node::Blend, tone::kParts> blends;
    for (std::size_t part = 0; part < blends.size(); ++part) {
      blends[part] =
          chain.blend(std::clamp(alpha + settings[tone::kFirstOffset + part], tone::kMinAlpha, tone::kMaxAlpha), 0);
    }
    tone::Mix mix;
    morph.mix(blends, settings[tone::kEven], mix);
    stages.push_back({alpha, tone::heard_envelope(tone::audition(mix, kMostSeconds), std::exp(mix.own_pitch))});
  }
  return stages;
}

Chart draw_tone_envelopes(const PlotSubject& subject, std::span<const ToneStage> stages) {
  Chart chart{
      .title = subject.title,
      .subtitle = "True envelope through the mid-ear filter",
      .x = {"Frequency (Hz)", subject.options.min_hz.value_or(100), subject.options.max_hz.value_or(14000), true},
      .y = {"Level (dB)", -90, 0}};
  if (chart.x.min >= chart.x.max) {
    throw Error(ErrorCode::kBadArgument, "the picture would run from {} down to {} Hz; give both ends", chart.x.min,
                chart.x.max);
  }
  for (std::size_t stage = 0; stage < stages.size(); ++stage) {
    const bool is_end = stage == 0 || stage + 1 == stages.size();
    Series series{.colour = stage_colour(stage, stages.size()), .width = is_end ? 2.5 : 1};
    if (is_end && stages.size() > 1) series.label = fmt::format("α = {:.3g}", stages[stage].alpha);
    for (std::size_t point = 0; point < tone::kHeardPoints; ++point) {
      series.points.push_back({tone::heard_point_hz(point), 20 * std::log10(stages[stage].envelope[point])});
    }
    chart.series.push_back(std::move(series));
  }
  return chart;
}

Chart draw_tone_descriptors(std::span<const ToneStage> stages) {
  constexpr std::array kNames{"centroid (mel)", "spread (mel)", "skewness", "kurtosis", "slope (dB per 1,000 mel)"};
  constexpr std::array kColours{"#1f5fa8", "#c83c28", "#2e8540", "#8a4fb0", "#b07a00"};
  const auto [first, last] = std::ranges::minmax(stages, {}, &ToneStage::alpha);
  Chart chart{.title = "Descriptors",
              .subtitle = "Each from its least to its greatest; on an even path they are straight",
              .x = {"α", first.alpha, last.alpha},
              .y = {"Share of the range", 0, 1.4}};
  for (std::size_t descriptor = 0; descriptor < kNames.size(); ++descriptor) {
    Series series{.colour = kColours[descriptor]};
    for (const ToneStage& stage : stages)
      series.points.push_back({stage.alpha, tone::shape_of(stage.envelope).values()[descriptor]});
    const auto [low, high] = std::ranges::minmax(series.points, {}, &Point::y);
    series.label =
        fmt::format("{}: {:.4g} to {:.4g}", kNames[descriptor], series.points.front().y, series.points.back().y);
    for (Point& point : series.points) point.y = high.y > low.y ? (point.y - low.y) / (high.y - low.y) : 0.5;
    chart.series.push_back(std::move(series));
  }
  return chart;
}

}  // namespace

Chart plot_tone(const PlotSubject& subject) {
  const std::vector<ToneStage> stages = play_tone_stages(subject);
  Chart chart = draw_tone_envelopes(subject, stages);
  if (stages.front().alpha != stages.back().alpha) chart.below.push_back(draw_tone_descriptors(stages));
  return chart;
}

}  // namespace morph::cli
