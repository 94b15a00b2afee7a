#include "engine/nodes/partials/model/partials_model.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/nodes/partials/model/model_file.hpp"

namespace morph::partials {
namespace {

Partial outline(const Strand& strand, const Analysis& analysis) {
  std::vector<float> amplitudes;
  std::vector<float> octaves;
  for (std::size_t frame = 0; frame < strand.points.size(); ++frame) {
    const Point& point = strand.points[frame];
    const float usual_hz = analysis.tuning.line_hz[frame] * static_cast<float>(strand.ratio);
    amplitudes.push_back(point.amplitude);
    octaves.push_back(std::log2(point.amplitude > 0 ? point.hz : usual_hz));
  }
  const double hop_seconds = analysis.tracks.hop_seconds;
  return {strand.number, strand.ratio * analysis.tuning.pitch_hz, strand.ratio, find_features(amplitudes, hop_seconds),
          analysis::find_vibrato_cycles(octaves, hop_seconds)};
}

std::vector<float> total_amplitudes(std::span<const Strand> strands, std::size_t frames) {
  std::vector<float> totals(frames);
  for (const Strand& strand : strands) {
    for (std::size_t i = 0; i < frames; ++i) totals[i] += strand.points[i].amplitude * strand.points[i].amplitude;
  }
  for (float& total : totals) total = std::sqrt(total);
  return totals;
}

}  // namespace

PartialsModel::PartialsModel(Analysis analysis)
    : PartialsModel(analysis, group_tracks(analysis.tracks, analysis.tuning)) {}

PartialsModel::PartialsModel(Analysis& analysis, const std::vector<Strand>& strands)
    : analysis_(std::move(analysis)),
      envelopes_(strands, analysis_.tuning),
      pitch_line_(analysis_.tuning, analysis_.tracks.hop_seconds),
      features_(find_features(total_amplitudes(strands, analysis_.tracks.frames), analysis_.tracks.hop_seconds)) {
  for (const Strand& strand : strands) partials_.push_back(outline(strand, analysis_));
}

std::vector<node::Fact> PartialsModel::describe() const {
  constexpr std::array kTextures{"note", "phrase", "inharmonic"};
  constexpr std::size_t kListed = 10;
  std::vector<double> hz;
  std::vector<double> levels;
  std::vector<double> attacks;
  for (const Partial& partial : partials_) {
    if (partial.number == 0 || hz.size() == kListed) continue;
    hz.push_back(partial.hz);
    levels.push_back(20 * std::log10(partial.features.loudest_amplitude));
    attacks.push_back(partial.features.attack);
  }
  const auto cycles = static_cast<double>(pitch_line_.vibrato().size());
  double vibrato_hz = 0;
  double vibrato_cents = 0;
  for (const analysis::VibratoCycle& cycle : pitch_line_.vibrato()) {
    vibrato_hz += 1 / (cycle.end - cycle.begin) / cycles;
    vibrato_cents += 1200 * cycle.depth_octaves / cycles;
  }
  return {{"texture", kTextures.at(static_cast<std::size_t>(analysis_.tuning.texture))},
          {"pitch_hz", pitch_hz()},
          {"inharmonicity", analysis_.tuning.stretch},
          {"length_seconds", seconds()},
          {"hop_seconds", analysis_.tracks.hop_seconds},
          {"tracks", static_cast<double>(analysis_.tracks.all.size())},
          {"partials", static_cast<double>(partials_.size())},
          {"attack_seconds", features_.attack},
          {"loudest_seconds", features_.loudest},
          {"decay_seconds", features_.decay},
          {"vibrato_cycles", cycles},
          {"vibrato_hz", vibrato_hz},
          {"vibrato_cents", vibrato_cents},
          {"first_partials_hz", hz},
          {"first_partials_dbfs", levels},
          {"first_partials_attack_seconds", attacks}};
}

void PartialsModel::save(const std::filesystem::path& file) const { save_analysis(analysis_, file); }

}  // namespace morph::partials
