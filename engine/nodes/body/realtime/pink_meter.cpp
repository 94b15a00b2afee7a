#include "engine/nodes/body/realtime/pink_meter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "engine/dsp/flush_denormals.hpp"
#include "engine/nodes/body/realtime/pink_estimate.hpp"

namespace morph::body {
namespace {

// The response is taken in pieces at least this long, until it has died away.
constexpr double kPieceSeconds = 0.15;
constexpr int kMostPieces = 30;
constexpr float kNegligibleShare = 1e-5F;

// What lies outside the audible range counts a little, so that a body with its energy there is not turned up until
// that energy is loud. This is 12 dB under white noise.
constexpr double kOutlyingPowerPerHz = 1 / (16 * kReferenceRate / 2);

float energy_in(std::span<const float> samples) {
  return std::transform_reduce(samples.begin(), samples.end(), samples.begin(), 0.0F);
}

}  // namespace

PinkMeter::PinkMeter(const BodyMorph& morph, double sample_rate)
    : filter_(morph, sample_rate, 1),
      fft_(2 * std::bit_ceil(static_cast<std::size_t>(kPieceSeconds * sample_rate))),
      weights_(fft_.bins()) {
  const double bin_hz = sample_rate / static_cast<double>(fft_.size());
  const double top_hz = std::min(kPinkHighHz, sample_rate / 2), range = std::log(top_hz / kPinkLowHz);
  for (std::size_t bin = 0; bin < weights_.size(); ++bin) {
    const double hz = static_cast<double>(bin) * bin_hz;
    const double low = std::clamp(hz - bin_hz / 2, kPinkLowHz, top_hz);
    const double high = std::clamp(hz + bin_hz / 2, kPinkLowHz, top_hz);
    const double per_hz = 2 / (low + high) / range;
    weights_[bin] = static_cast<float>(per_hz * (high - low) + kOutlyingPowerPerHz * (bin_hz - (high - low)));
  }
}

float PinkMeter::power_gain(const BodyMorph& morph) {
  const dsp::FlushDenormals flush;
  filter_.reset();
  filter_.tune(morph, 0);
  std::vector<float> piece(fft_.size() / 2);
  float gain = 0, energy = 0;
  for (int count = 0; count < kMostPieces; ++count) {
    std::ranges::fill(piece, 0.0F);
    piece[0] = count == 0 ? 1 : 0;
    filter_.process(std::array{dsp::ChannelSamples{0, piece}});
    const auto spectrum = fft_.forward(piece);
    gain += std::transform_reduce(weights_.begin(), weights_.end(), spectrum.begin(), 0.0F, std::plus{},
                                  [](float weight, std::complex<float> bin) { return weight * std::norm(bin); });
    energy += energy_in(piece);
    if (energy_in(std::span(piece).last(piece.size() / 4)) < kNegligibleShare * energy) break;
  }
  return gain;
}

}  // namespace morph::body
