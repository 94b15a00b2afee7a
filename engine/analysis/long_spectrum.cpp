#include "engine/analysis/long_spectrum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "engine/analysis/median.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/dsp/hann.hpp"
#include "engine/dsp/peak.hpp"

namespace morph::analysis {

double a_weight(double hz) noexcept {
  const auto high_pass = [&](double corner_hz) { return hz * hz / (hz * hz + corner_hz * corner_hz); };
  return std::pow(high_pass(20.6) * (1 - high_pass(12194)), 2) * high_pass(107.7) * high_pass(737.9);
}

LongSpectrum::LongSpectrum(std::span<const float> samples, double sample_rate) {
  constexpr double kLowestHz = 20;
  constexpr float kLoudest = 1e3;  // A float file may be at any scale, and its power would overflow.
  const std::size_t size = std::bit_ceil(static_cast<std::size_t>(sample_rate / 4));
  const std::size_t length = std::clamp<std::size_t>(samples.size(), 4, size);
  bin_hz_ = sample_rate / static_cast<double>(size);
  resolution_hz_ = 2 * sample_rate / static_cast<double>(length);

  std::vector<float> window = dsp::hann_window<float>(length, 0.5);
  if (const float peak = dsp::peak_of(samples); peak > kLoudest) {
    for (float& weight : window) weight /= peak;
  }
  dsp::RealFft<float> fft(size);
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

double LongSpectrum::heard_share_below(double hz) const {
  double below = 0;
  double all = 1e-30;
  for (std::size_t bin = 0; bin < power_.size(); ++bin) {
    const double bin_hz = static_cast<double>(bin) * bin_hz_;
    all += power_[bin] * a_weight(bin_hz);
    if (bin_hz < hz) below = all;
  }
  return below / all;
}

}  // namespace morph::analysis
