#include "engine/nodes/tone/instrument/timbre.hpp"

#include <numeric>

#include "engine/nodes/tone/realtime/spectrum.hpp"

namespace morph::tone {
namespace {

using TimbreBands = decltype(Timbre::bands);

// Loudness grows as about the fourth root of power. The bands sum to 1.
TimbreBands loudness_shares(TimbreBands bands) {
  for (float& band : bands) band = std::sqrt(std::sqrt(band));
  const float total = std::accumulate(bands.begin(), bands.end(), 1e-30F);
  for (float& band : bands) band /= total;
  return bands;
}

float loudness_difference(const TimbreBands& a, const TimbreBands& b) {
  const TimbreBands first = loudness_shares(a);
  const TimbreBands second = loudness_shares(b);
  return std::inner_product(first.begin(), first.end(), second.begin(), 0.0F, std::plus{},
                            [](float x, float y) { return std::abs(x - y); });
}

bool stays_in_tune(const Timbre& from, const Timbre& to) {
  constexpr float kLeastShare = 0.9F;
  float in_tune = 0;
  for (std::size_t k = 0; k < std::min(from.ratios.size(), to.ratios.size()); ++k) {
    if (std::abs(from.ratios[k] - to.ratios[k]) < 50 * kCent) in_tune += from.powers[k];
  }
  return in_tune >= kLeastShare * std::accumulate(from.powers.begin(), from.powers.end(), 0.0F);
}

}  // namespace

Timbre timbre_of(const ToneModel& model) {
  constexpr double kSeconds = 1.5;
  constexpr std::size_t kFramesHeard = 32;
  Timbre timbre{model.structure != Structure::kInharmonic, model.ratios, std::vector<float>(model.ratios.size())};
  const std::size_t frames = std::min(model.frames(), static_cast<std::size_t>(kSeconds / model.hop_seconds));
  const auto add_powers = [](std::span<const float> levels, std::span<float> powers) {
    for (std::size_t i = 0; i < levels.size(); ++i) powers[i] += std::exp(2 * levels[i]);
  };
  for (std::size_t heard = 0; heard < kFramesHeard; ++heard) {
    const std::size_t frame = (2 * heard + 1) * frames / (2 * kFramesHeard);
    add_powers(model.levels[frame], timbre.powers);
    add_powers(model.noise[frame], timbre.bands);
  }
  for (std::size_t k = 0; k < model.ratios.size(); ++k) {
    const double band = noise_band_at(model.pitch_hz * std::exp(model.ratios[k]));
    timbre.bands[std::lround(std::clamp(band, 0.0, kNoiseBands - 1.0))] += timbre.powers[k];
  }
  return timbre;
}

bool have_like_partials(const Timbre& a, const Timbre& b) {
  return (a.is_series && b.is_series) || (stays_in_tune(a, b) && stays_in_tune(b, a));
}

float tilt_between(const Timbre& from, const Timbre& to) {
  constexpr float kTrial = 3 * kDecibel;
  TimbreBands tilted = from.bands;
  for (std::size_t band = 0; band < kNoiseBands; ++band)
    tilted[band] *= std::exp(2 * kTrial * colour_axis(noise_band_frequencies()[band]));
  return kTrial * loudness_difference(from.bands, to.bands) / (loudness_difference(from.bands, tilted) + 1e-6F);
}

}  // namespace morph::tone
