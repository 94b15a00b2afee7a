#include "engine/nodes/tone/analysis/long_spectrum.hpp"

#include <algorithm>
#include <numeric>

#include "engine/analysis/median.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/dsp/hann.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {

LongSpectrum::LongSpectrum(std::span<const float> samples) {
  constexpr std::size_t kSize = 16384;
  constexpr double kLowestHz = 20;
  const std::size_t length = std::clamp<std::size_t>(samples.size(), 4, kSize);
  bin_hz_ = kAnalysisRate / kSize;
  resolution_hz_ = 2 * kAnalysisRate / static_cast<double>(length);

  const std::vector<float> window = dsp::hann_window<float>(length, 0.5);
  dsp::RealFft<float> fft(kSize);
  power_.resize(fft.bins());
  std::vector<float> frame(length);
  for (std::size_t first = 0; first == 0 || first + length <= samples.size(); first += length / 2) {
    for (std::size_t i = 0; i < std::min(length, samples.size()); ++i) frame[i] = samples[first + i] * window[i];
    const auto spectrum = fft.forward(frame);
    for (auto bin = static_cast<std::size_t>(kLowestHz / bin_hz_); bin < power_.size(); ++bin) {
      power_[bin] += std::norm(spectrum[bin]);
    }
  }
  total_ = std::accumulate(power_.begin(), power_.end(), 1e-30);
  find_peaks();
}

void LongSpectrum::find_peaks() {
  constexpr float kClearance = 16;  // 12 dB, which a peak of noise all but never reaches.
  constexpr float kRange = 1e-8F;
  const auto lobe = static_cast<std::size_t>(resolution_hz_ / bin_hz_) + 1;
  const float weakest = std::max(kRange * std::ranges::max(power_), 1e-30F);
  const auto around = [&](std::size_t bin, std::size_t reach) {
    const std::size_t first = bin - std::min(bin, reach);
    return std::span(power_).subspan(first, std::min(bin + reach + 1, power_.size()) - first);
  };
  for (std::size_t bin = 1; bin + 1 < power_.size(); ++bin) {
    const float here = power_[bin];
    if (here < weakest || here <= power_[bin - 1] || here < std::ranges::max(around(bin, lobe))) continue;
    if (here < kClearance * analysis::median(around(bin, 8 * lobe + bin / 20))) continue;
    const double before = std::log(power_[bin - 1] / here + 1e-12);
    const double after = std::log(power_[bin + 1] / here + 1e-12);
    peaks_.push_back({(static_cast<double>(bin) + (before - after) / (2 * (before + after))) * bin_hz_, here});
  }
}

std::optional<LongSpectrum::Peak> LongSpectrum::strongest_near(double hz, double reach_hz) const {
  const auto first = std::ranges::lower_bound(peaks_, hz - reach_hz, {}, &Peak::hz);
  const auto end = std::ranges::upper_bound(peaks_, hz + reach_hz, {}, &Peak::hz);
  if (first >= end) return {};
  return *std::ranges::max_element(first, end, {}, &Peak::power);
}

double LongSpectrum::share_near(double hz, double reach_hz) const {
  const auto bin_at = [&](double edge_hz) {
    return power_.begin() + std::lround(std::clamp(edge_hz / bin_hz_ + 0.5, 0.0, static_cast<double>(power_.size())));
  };
  return std::accumulate(bin_at(hz - reach_hz), bin_at(hz + reach_hz), 0.0) / total_;
}

}  // namespace morph::tone
