#include "server/commands/spectrum.hpp"

#include <algorithm>
#include <cmath>

#include "engine/dsp/fft.hpp"
#include "engine/dsp/hann.hpp"
#include "engine/graph/meter.hpp"

namespace morph::server {
namespace {

constexpr std::size_t kScopeFrames = graph::Scope::kFrames;

// Hann, scaled so that a sine's bin holds its amplitude.
std::vector<float> spectrum_window() {
  std::vector<float> window = dsp::hann_window<float>(kScopeFrames);
  for (float& weight : window) weight *= 4.0F / kScopeFrames;
  return window;
}

}  // namespace

std::vector<float> spectrum_db(std::span<const float> samples, double sample_rate) {
  constexpr double kLowestHz = 40;
  constexpr double kHighestHz = 16000;
  static const std::vector<float> kWindow = spectrum_window();
  thread_local dsp::RealFft<float> fft(kScopeFrames);

  std::vector<float> windowed(kScopeFrames);
  std::ranges::transform(samples, kWindow, windowed.begin(), std::multiplies());
  const auto bins = fft.forward(windowed);

  const double half_band = std::pow(kHighestHz / kLowestHz, 0.5 / (kSpectrumBands - 1));
  double centre = kLowestHz * kScopeFrames / sample_rate;
  std::vector<float> levels(kSpectrumBands);
  for (float& level : levels) {
    const auto last = std::min<std::size_t>(std::lround(centre * half_band), bins.size() - 1);
    float power = 0;
    for (std::size_t bin = std::lround(centre / half_band); bin <= last; ++bin)
      power = std::max(power, std::norm(bins[bin]));
    level = std::round(std::max(graph::PeakMeter::kFloorDb, 10 * std::log10(power)) * 2) / 2;
    centre *= half_band * half_band;
  }
  return levels;
}

}  // namespace morph::server
