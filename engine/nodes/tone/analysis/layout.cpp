#include "engine/nodes/tone/analysis/layout.hpp"

#include <algorithm>

#include "engine/analysis/note_pitch.hpp"
#include "engine/nodes/tone/analysis/bell.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

Layout series_layout(const analysis::Series& series, double top_hz) {
  Layout layout{.pitch_hz = series.partial_hz(1), .inharmonicity = series.stiffness, .spacing_hz = series.hz};
  do {
    layout.ratios.push_back(series.partial_hz(layout.ratios.size() + 1) / layout.pitch_hz);
  } while (layout.ratios.size() < kMaxPartials && series.partial_hz(layout.ratios.size() + 1) < top_hz);
  return layout;
}

Layout inharmonic_layout(const analysis::SteadyPartials& partials, double pitch_hz) {
  Layout layout{.structure = Structure::kInharmonic, .pitch_hz = pitch_hz, .spacing_hz = partials.spacing_hz};
  for (const double hz : partials.hz) layout.ratios.push_back(hz / pitch_hz);
  std::ranges::sort(layout.ratios);
  return layout;
}

}  // namespace

Layout find_layout(std::span<const float> samples, double top_hz, std::optional<double> hint_hz) {
  using analysis::PitchKind;
  constexpr double kMiddleC = 261.63;
  const analysis::NotePitch pitch = analysis::find_note_pitch(samples, kAnalysisRate, hint_hz, top_hz);
  if (const auto bell = find_mistaken_bell(samples, pitch, top_hz))
    return inharmonic_layout(*bell, hint_hz.value_or(bell->pitch_hz));
  if (pitch.kind == PitchKind::kHarmonic) return series_layout(pitch.series, top_hz);
  if (pitch.kind == PitchKind::kInharmonic) return inharmonic_layout(pitch.partials, pitch.hz);
  if (pitch.kind == PitchKind::kPhrase) {
    Layout phrase = series_layout({pitch.hz}, top_hz);
    phrase.spacing_hz *= 0.75;
    phrase.is_phrase = true;
    return phrase;
  }

  // Noise gets a series of all but silent partials, for those of another sound to morph into.
  Layout noise = series_layout({hint_hz.value_or(kMiddleC)}, top_hz);
  noise.structure = Structure::kUnpitched;
  noise.spacing_hz = 400;
  return noise;
}

}  // namespace morph::tone
