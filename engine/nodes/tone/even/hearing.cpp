#include "engine/nodes/tone/even/hearing.hpp"

#include "engine/dsp/peak.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

// From 80 Hz to 12 kHz.
constexpr analysis::MelBands kHeardBands{kHearingBands, 122, 49.9};

// The mean of the times at which the sound first passes 1 to 5 % of its peak, which moves smoothly with the sound.
std::size_t heard_onset(std::span<const float> samples) {
  const float peak = std::max(dsp::peak_of(samples), 1e-30F);
  float reached = 0;
  float onset = 0;
  for (std::size_t i = 0; i < samples.size() && reached < 1; ++i) {
    reached = std::clamp((std::abs(samples[i]) / peak - 0.01F) / 0.04F, reached, 1.0F);
    onset += 1 - reached;
  }
  return static_cast<std::size_t>(onset);
}

}  // namespace

double hearing_band_hz(std::size_t band) { return kHeardBands.centre_hz(band); }

Table excitation_of(std::span<const float> samples, std::size_t frames) {
  const std::size_t onset = heard_onset(samples);
  const std::size_t end = onset - std::min(onset, analysis::kMelWindow / 2) + frames;
  return analysis::mel_spectrogram(samples.first(std::min(samples.size(), end)), kAnalysisRate, kHeardBands,
                                   frames / analysis::kMelHop + 1, onset);
}

Table sensation_of(const Table& excitation, std::span<const float> gains) {
  constexpr float kThreshold = 1e-6F;
  Table sensation = excitation;
  float loudest = 1e-25F;
  for (std::size_t row = 0; row < sensation.rows(); ++row) {
    for (std::size_t band = 0; band < gains.size(); ++band) sensation[row][band] *= gains[band];
    loudest = std::max(loudest, std::ranges::max(sensation[row]));
  }
  const float scale = 1 / (kThreshold * loudest);
  for (std::size_t row = 0; row < sensation.rows(); ++row) {
    for (float& cell : sensation[row]) cell = std::log(1 + cell * scale) * (0.5F / kDecibel);
  }
  return sensation;
}

double difference_db(const Table& a, const Table& b) {
  double sum = 0;
  for (std::size_t row = 0; row < a.rows(); ++row) {
    for (std::size_t band = 0; band < kHearingBands; ++band)
      sum += (a[row][band] - b[row][band]) * (a[row][band] - b[row][band]);
  }
  return std::sqrt(sum / static_cast<double>(a.rows() * kHearingBands));
}

double brightness_of(const Table& sensation) {
  double moment = 0;
  double sum = 1e-20;
  for (std::size_t row = 0; row < sensation.rows(); ++row) {
    for (std::size_t band = 0; band < kHearingBands; ++band) {
      moment += static_cast<double>(band) * sensation[row][band];
      sum += sensation[row][band];
    }
  }
  return moment / sum;
}

}  // namespace morph::tone
