#include "engine/nodes/partials/plot.hpp"

#include <algorithm>
#include <cmath>

#include "engine/base/error.hpp"
#include "engine/files/sdif.hpp"
#include "engine/nodes/partials/analysis/load.hpp"
#include "engine/nodes/partials/analysis/modal_distribution.hpp"
#include "engine/nodes/partials/model/recipe.hpp"

namespace morph::partials {
namespace {

constexpr node::ChartPoint kPenUp{NAN, NAN};
constexpr std::size_t kTimeColumns = 300;
constexpr double kRoomForLegend = 1.25;

// Up to the tenth partial of the highest model.
double usual_top_hz(const MorphPlan& plan) {
  double top = 0;
  for (const auto& source : plan.sources) {
    for (const Partial& partial : source.model->partials()) {
      if (partial.number >= 1 && partial.number <= 10) top = std::max(top, partial.hz + source.model->pitch_hz() / 2);
    }
  }
  return top > 0 ? top : 5000;
}

// A shade of grey for every 10 dB, each as upright strokes over the paler one.
void draw_distribution(const files::MonoRecording& audio, double spacing_hz, node::Chart& chart) {
  ModalDistribution distribution(audio.sample_rate, spacing_hz);
  std::vector<std::vector<double>> slices;
  double strongest = 0;
  for (std::size_t column = 0; column < kTimeColumns; ++column) {
    const auto slice = distribution.slice(audio.samples, audio.samples.size() * column / kTimeColumns);
    const auto bins = std::min(static_cast<double>(slice.size()), chart.y.max / distribution.bin_hz() + 2);
    slices.emplace_back(slice.begin(), slice.begin() + std::lround(std::max(bins, 1.0)));
    strongest = std::max(strongest, std::ranges::max(slice));
  }
  for (int shade = 6; shade >= 1; --shade) {
    node::Series& strokes = chart.series.emplace_back(
        node::Series{.colour = fmt::format("#{0:02x}{0:02x}{0:02x}", 90 + 24 * shade), .width = 2.4});
    const auto is_above = [least = strongest * std::pow(10, -shade)](double power) { return power > least; };
    for (std::size_t column = 0; column < kTimeColumns; ++column) {
      const std::vector<double>& slice = slices[column];
      const double seconds = static_cast<double>(audio.samples.size() * column) / kTimeColumns / audio.sample_rate;
      const auto edge = [&](auto bin) {
        return node::ChartPoint{seconds, (static_cast<double>(bin - slice.begin()) - 0.5) * distribution.bin_hz()};
      };
      for (auto from = std::ranges::find_if(slice, is_above); from != slice.end();) {
        const auto to = std::find_if_not(from, slice.end(), is_above);
        strokes.points.insert(strokes.points.end(), {edge(from), edge(to), kPenUp});
        from = std::find_if(to, slice.end(), is_above);
      }
    }
  }
}

// Those within 50 dB of the loudest.
node::Series track_lines(const Tracks& tracks, double start_seconds, const node::Chart& chart) {
  node::Series lines{.width = 1};
  const float faintest = 0.003F * peak_of(tracks);
  const auto stride = static_cast<std::size_t>(chart.x.max / tracks.hop_seconds / (2 * kTimeColumns)) + 1;
  for (const Track& track : tracks.all) {
    if (peak_of(track) < faintest) continue;
    for (std::size_t i = 0; i < track.points.size(); i += stride) {
      const double seconds = start_seconds + static_cast<double>(track.first + i) * tracks.hop_seconds;
      lines.points.push_back({seconds, track.points[i].hz});
    }
    lines.points.push_back(kPenUp);
  }
  return lines;
}

void draw_features(const MorphPlan& plan, const std::vector<double>& starts, node::Chart& chart) {
  node::Series vibrato{.label = "vibrato cycle", .colour = "#8e5bb5", .width = 1};
  node::Series extent{.label = "extent", .colour = "#000000"};
  node::Series decay{.label = "start of decay", .colour = "#00a3b5", .width = 3};
  node::Series loudest{.label = "loudest point", .colour = "#e69f00", .width = 5};
  node::Series attack{.label = "peak of attack", .colour = "#009e4f", .width = 3};
  for (std::size_t model = 0; model < starts.size(); ++model) {
    for (const Partial& partial : plan.sources[model].model->partials()) {
      if (partial.number == 0) continue;
      const auto mark = [&](node::Series& series, double seconds, double size) {
        const double x = starts[model] + seconds;
        const double reach = size * (chart.y.max - chart.y.min);
        series.points.insert(series.points.end(), {{x, partial.hz - reach}, {x, partial.hz + reach}, kPenUp});
      };
      for (const analysis::VibratoCycle& cycle : partial.vibrato) mark(vibrato, cycle.begin, 0.006);
      mark(extent, partial.features.begin, 0.008);
      mark(extent, partial.features.end, 0.008);
      mark(decay, partial.features.decay, 0.014);
      mark(loudest, partial.features.loudest, 0.007);
      mark(attack, partial.features.attack, 0.011);
    }
  }
  chart.series.insert(chart.series.end(), {vibrato, extent, decay, loudest, attack});
}

node::Series pairing_lines(const MorphPlan& plan, const std::vector<double>& starts) {
  node::Series lines{.label = "pair", .colour = "#555555", .width = 1};
  for (std::size_t model = 1; model < starts.size(); ++model) {
    const PartialsModel& left = *plan.sources[model - 1].model;
    for (const Row& row : plan.rows) {
      if (!row[model - 1] || !row[model]) continue;
      const Partial& from = left.partials()[*row[model - 1]];
      const Partial& to = plan.sources[model].model->partials()[*row[model]];
      if (from.number == 0 && to.number == 0) continue;
      lines.points.insert(lines.points.end(),
                          {{starts[model - 1] + left.seconds(), from.hz}, {starts[model], to.hz}, kPenUp});
    }
  }
  return lines;
}

}  // namespace

node::Chart plot(const node::PlotSubject& subject) {
  const MorphPlan plan = plan_morph({.models = subject.models, .settings = subject.parameters});

  double total_seconds = 0;
  for (const auto& source : plan.sources) total_seconds += source.model->seconds();
  const double gap = 0.25 * total_seconds / static_cast<double>(plan.sources.size());
  std::vector<double> starts;
  double end = -gap;
  for (const auto& source : plan.sources) {
    starts.push_back(end + gap);
    end += gap + source.model->seconds();
  }

  const double low = subject.min_hz.value_or(0);
  const double high = subject.max_hz.value_or(low + usual_top_hz(plan));
  if (high <= low) throw Error(ErrorCode::kBadArgument, "the highest frequency must be over the lowest");
  node::Chart chart{
      .title = subject.title,
      .subtitle = "Tracks and their features",
      .x = {starts.size() > 1 ? "Time (s), one sound after another" : "Time (s)", 0, kRoomForLegend * end},
      .y = {"Frequency (Hz)", low, high},
      .warnings = plan.warnings};

  if (subject.recording && !files::is_sdif(subject.recording->name())) {
    draw_distribution(read_recording(*subject.recording), plan.sources[0].model->analysis().spacing_hz, chart);
    chart.subtitle += ", over the Modal distribution in steps of 10 dB";
  }
  for (std::size_t model = 0; model < starts.size(); ++model) {
    chart.series.push_back(track_lines(plan.sources[model].model->analysis().tracks, starts[model], chart));
    chart.series.back().colour = node::stage_colour(model, std::max<std::size_t>(starts.size(), 2));
  }
  if (starts.size() > 1) chart.series.push_back(pairing_lines(plan, starts));
  draw_features(plan, starts, chart);
  return chart;
}

}  // namespace morph::partials
