#include "clients/cli/plot/spectra.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "engine/analysis/mel.hpp"
#include "engine/node/offline_node.hpp"

namespace morph::cli {
namespace {

constexpr double kSpectraRate = 48000;
constexpr double kSpectraSeconds = 2;
constexpr double kSpectraRangeDb = 90;

std::vector<node::ChartPoint> mel_spectrum_db(std::span<const float> sound) {
  constexpr analysis::MelBands kBands{.count = 128, .lowest_mel = 40, .step_mel = 29.5};
  const analysis::Table powers =
      analysis::mel_spectrogram(sound, kSpectraRate, kBands, sound.size() / analysis::kMelHop + 1);
  std::vector<node::ChartPoint> points;
  for (std::size_t band = 0; band < kBands.count; ++band) {
    double energy = 1e-30;
    for (std::size_t row = 0; row < powers.rows(); ++row) energy += powers[row][band];
    points.push_back({kBands.centre_hz(band), 10 * std::log10(energy)});
  }
  return points;
}

}  // namespace

node::Chart plot_spectra(const node::NodeType& type, const node::PlotSubject& subject) {
  node::Chart chart{.title = subject.title,
                    .subtitle = fmt::format("Energy in mel bands, over the first {:g} s", kSpectraSeconds),
                    .x = subject.frequency_axis(40, 16000),
                    .y = {"Level under the highest (dB)", -kSpectraRangeDb, 0}};
  node::OfflineNode offline(type,
                            {.models = subject.models, .settings = subject.parameters, .sample_rate = kSpectraRate});
  const std::size_t stages = subject.models.size() > 1 ? subject.alphas.size() : 1;
  double highest = -HUGE_VAL;
  for (std::size_t stage = 0; stage < stages; ++stage) {
    node::Series& series = chart.series.emplace_back(node::Series{.colour = node::stage_colour(stage, stages)});
    if (stages > 1) offline.set(type.alpha_row().row, subject.alphas[stage]);
    if (stages > 1 && (stage == 0 || stage + 1 == stages))
      series.label = fmt::format("α = {:.3g}", subject.alphas[stage]);
    offline.node().reset();
    offline.play();
    series.points = mel_spectrum_db(offline.run(to_frames(kSpectraSeconds, kSpectraRate), std::array{1.0F}));
    highest = std::max(highest, std::ranges::max(series.points, {}, &node::ChartPoint::y).y);
  }
  for (node::Series& series : chart.series) {
    for (node::ChartPoint& point : series.points) point.y -= highest;
  }
  return chart;
}

}  // namespace morph::cli
