#include "engine/nodes/tone/analysis/analysis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "engine/analysis/smoothing.hpp"
#include "engine/dsp/flush_denormals.hpp"
#include "engine/files/resampler.hpp"
#include "engine/nodes/tone/analysis/layout.hpp"
#include "engine/nodes/tone/analysis/partial_tracks.hpp"
#include "engine/nodes/tone/analysis/residual.hpp"
#include "engine/nodes/tone/analysis/timing.hpp"
#include "engine/nodes/tone/analysis/true_envelope.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

// Levels are mixed as logarithms, so one that is inaudible either way must not be so low that it drags a morph down.
void raise_floors(ToneModel& model) {
  constexpr float kPartialRange = 100 * kDecibel;
  constexpr float kNoiseRange = 110 * kDecibel;
  constexpr float kNoteRange = 90 * kDecibel;
  constexpr float kMasked = 25 * kDecibel;
  std::vector<std::size_t> bands;
  bands.reserve(model.ratios.size());
  for (const float ratio : model.ratios) {
    bands.push_back(std::lround(std::clamp(noise_band_at(model.pitch_hz * std::exp(ratio)), 0.0, kNoiseBands - 1.0)));
  }
  std::vector<float> totals(model.frames());
  for (std::size_t frame = 0; frame < totals.size(); ++frame) totals[frame] = model.level(frame);
  const float faintest = std::max(std::ranges::max(totals) - kNoteRange, -20.0F);
  for (std::size_t frame = 0; frame < totals.size(); ++frame) {
    const float total = std::max(totals[frame], faintest);
    for (float& band : model.noise[frame]) band = std::max(band, total - kNoiseRange);
    for (std::size_t k = 0; k < bands.size(); ++k) {
      float& level = model.levels[frame][k];
      level = std::max({level, total - kPartialRange, model.noise[frame][bands[k]] - kMasked});
    }
  }
}

// `hz_at(frame, column)` gives the frequency of a column of `levels`.
template <typename Frequency>
Table fit_envelopes(const Table& levels, std::span<const float> totals, Frequency hz_at) {
  Table shares(levels.rows(), levels.columns());
  for (std::size_t frame = 0; frame < shares.rows(); ++frame) {
    std::ranges::transform(levels[frame], shares[frame].begin(),
                           [&](float level) { return std::exp(level - totals[frame]); });
  }
  shares = smoothed(shares, kFramesPerEnvelope);
  Table envelopes(envelope_rows(levels.rows()), kCepstrumSize);
  std::vector<float> hz(levels.columns()), peaks(levels.columns());
  for (std::size_t row = 0; row < envelopes.rows(); ++row) {
    const std::size_t frame = std::min(row * kFramesPerEnvelope, levels.rows() - 1);
    for (std::size_t column = 0; column < hz.size(); ++column) {
      hz[column] = static_cast<float>(hz_at(frame, column));
      peaks[column] = std::log(std::max(shares[frame][column], 1e-10F));
    }
    std::ranges::copy(true_envelope(hz, peaks), envelopes[row].begin());
  }
  return envelopes;
}

void add_envelopes(ToneModel& model) {
  std::vector<float> totals(model.frames());
  for (std::size_t frame = 0; frame < totals.size(); ++frame) totals[frame] = model.level(frame);
  model.envelope = fit_envelopes(model.levels, totals, [&](std::size_t frame, std::size_t partial) {
    return model.pitch_hz * std::exp(model.ratios[partial] + model.pitch_curve[frame]);
  });
  model.noise_envelope = fit_envelopes(model.noise, totals, [](std::size_t /*frame*/, std::size_t band) {
    return noise_band_hz(static_cast<double>(band));
  });
}

std::vector<std::string> find_doubts(const Layout& layout, const ToneModel& model, bool has_hint) {
  std::vector<std::string> doubts;
  if (model.timing.length < 0.05) {
    doubts.push_back(fmt::format("sounds for only {:.0f} ms, too short to measure well; try a longer note",
                                 model.timing.length * 1000));
  }
  if (layout.is_phrase) {
    doubts.emplace_back("changes pitch, like speech or a tune; pick one note with the options start and end");
  } else if (layout.structure == Structure::kUnpitched) {
    doubts.emplace_back("has no clear pitch, so it is kept as noise, which sounds the same on every key");
  } else if (layout.structure == Structure::kInharmonic && !has_hint) {
    doubts.push_back(fmt::format(
        "is inharmonic, like a bell or a chord; its pitch is taken as {:.1f} Hz, and the option pitch sets another",
        model.pitch_hz));
  }
  return doubts;
}

}  // namespace

std::vector<float> prepare_samples(std::span<const float> samples, double sample_rate) {
  constexpr double kLoudest = 16;
  constexpr double kDriftHz = 3;
  const double offset = std::accumulate(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size());
  const auto [low, high] = std::ranges::minmax(samples);
  const double peak = std::max(high - offset, offset - low);
  const double gain = peak > kLoudest ? 1 / peak : 1;
  std::vector<float> centred(samples.size() + 1 + static_cast<std::size_t>(sample_rate / kAnalysisRate));
  double drift = offset;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    centred[i] = static_cast<float>((samples[i] - drift) * gain);
    drift += (samples[i] - drift) * 2 * kPi * kDriftHz / sample_rate;
  }
  const std::vector<float> converted = files::resample(centred, sample_rate, kAnalysisRate);
  const auto part = sounding_part(converted);
  return {part.begin(), part.end()};
}

double highest_partial_hz(double sample_rate) { return std::min(kTopHz, 0.47 * sample_rate); }

Analysis analyse(std::span<const float> samples, double sample_rate, std::optional<double> pitch_hint_hz) {
  constexpr double kPhraseEndDbPerSecond = 120;
  const dsp::FlushDenormals flush;
  std::vector<float> sound = prepare_samples(samples, sample_rate);
  const double top_hz = highest_partial_hz(sample_rate);
  const Layout layout = find_layout(sound, top_hz, pitch_hint_hz);

  ToneModel model;
  model.structure = layout.structure;
  model.inharmonicity = layout.inharmonicity;
  model.timing = find_timing(sound, layout.repeat_hz());
  if (layout.is_phrase) model.timing.decay_db_per_second = kPhraseEndDbPerSecond;  // Held, it would run to and fro.
  extract_partials(layout, sound, model);
  model.top_hz = layout.ratios.size() == kMaxPartials ? layout.pitch_hz * layout.ratios.back() : top_hz;
  measure_noise(sound, model);
  raise_floors(model);
  add_envelopes(model);

  std::vector<std::string> doubts = find_doubts(layout, model, pitch_hint_hz.has_value());
  return {std::move(model), std::move(doubts)};
}

}  // namespace morph::tone
