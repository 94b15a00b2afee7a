#include "engine/analysis/onsets.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "engine/dsp/linear_prediction.hpp"
#include "engine/dsp/peak.hpp"

namespace morph::analysis {
namespace {

// Filtering or resampling tilts and ripples the flat tops, but the samples still pile up there. A sound that dies
// away has more samples at each level than at any above it.
bool piles_up_near_peak(std::span<const float> samples, float peak) noexcept {
  constexpr std::size_t kTopDb = 5;
  constexpr int kLeastSwings = 8;
  std::array<int, 2 * kTopDb> counts{};  // By decibels under the peak.
  int top_swings = 0, swings_since = 0;
  float last = 0;
  for (std::size_t n = 0; n < samples.size(); ++n) {
    if (std::abs(samples[n]) <= peak / 3) continue;
    const auto db = static_cast<std::size_t>(20 * std::log10(peak / std::abs(samples[n])));
    ++counts.at(db);
    swings_since += samples[n] * std::exchange(last, samples[n]) < 0 ? 1 : 0;
    if (db >= kTopDb) continue;
    if (n > samples.size() / 2) return false;
    top_swings += std::min(std::exchange(swings_since, 0), 1);
  }
  if (top_swings < kLeastSwings || swings_since < 2) return false;  // A lone thump, or a steady tone that stops dead.
  for (std::size_t db = 0; db < kTopDb; ++db) {
    if (counts[db] > 0.75 * (counts[db + 2] + counts[db + 3]) + 15) return true;
  }
  return false;
}

}  // namespace

std::vector<float> whitened(std::span<const float> recording, double sample_rate) {
  constexpr std::size_t kOrder = 16;
  constexpr double kDepth = 1e-4;  // It lifts nothing by more than 40 dB, which would bring up only noise.
  const auto reach = static_cast<std::size_t>(sample_rate / 4);
  const auto loudest = static_cast<std::size_t>(
      std::ranges::max_element(recording, {}, [](float x) { return std::abs(x); }) - recording.begin());
  const auto excerpt =
      recording.first(std::min(loudest + reach, recording.size())).subspan(loudest - std::min(loudest, reach));

  std::vector<double> autocorrelation(kOrder + 1);
  for (std::size_t lag = 0; lag <= kOrder; ++lag) {
    for (std::size_t n = lag; n < excerpt.size(); ++n) autocorrelation[lag] += double{excerpt[n]} * excerpt[n - lag];
  }
  autocorrelation[0] *= 1 + kDepth;
  const std::vector<double> polynomial = dsp::predict(autocorrelation).polynomial;

  std::vector<float> white(recording.size());
  for (std::size_t lag = 0; lag <= kOrder; ++lag) {
    const auto weight = static_cast<float>(polynomial[lag]);
    for (std::size_t n = lag; n < white.size(); ++n) white[n] += weight * recording[n - lag];
  }
  return white;
}

std::vector<std::size_t> find_onsets(std::span<const float> signal, double sample_rate, float least_rise,
                                     double memory_seconds) {
  constexpr double kHopSeconds = 0.001;
  const auto hop = std::max<std::size_t>(1, static_cast<std::size_t>(kHopSeconds * sample_rate));
  const auto memory = static_cast<std::size_t>(memory_seconds / kHopSeconds);
  std::vector<float> peaks(memory);  // Silence comes before the recording.
  for (std::size_t at = 0; at < signal.size(); at += hop) {
    peaks.push_back(dsp::peak_of(signal.subspan(at, std::min(hop, signal.size() - at))));
  }

  std::vector<std::size_t> onsets;
  for (std::size_t i = memory; i < peaks.size(); ++i) {
    const float before = dsp::peak_of(std::span(peaks).subspan(i - memory, memory));
    const auto coming = std::span(peaks).subspan(i, std::min(memory / 2, peaks.size() - i));
    const float peak = dsp::peak_of(coming);
    if (peak <= least_rise * before || peaks[i] <= std::max(1.2F * before, peak / 10)) continue;
    onsets.push_back((i - memory) * hop);
    i += memory / 2;
  }
  return onsets;
}

bool is_clipped(std::span<const float> samples) noexcept {
  constexpr std::size_t kLeastRun = 3;
  const float peak = dsp::peak_of(samples);
  const auto at_top = [&](float sample) { return std::abs(sample) >= 0.9999F * peak; };
  if (peak > 0.999F && std::ranges::count_if(samples, at_top) >= std::ptrdiff_t{kLeastRun}) return true;
  for (std::size_t start = kLeastRun, end = 0; start < samples.size(); start = end + 1) {
    for (end = start; end < samples.size() && at_top(samples[end]);) ++end;
    // The crest of a slow wave is flat too, but it is reached gently.
    if (end - start >= kLeastRun && std::abs(samples[start] - samples[start - kLeastRun]) > 0.015F * peak) return true;
  }
  return piles_up_near_peak(samples, peak);
}

}  // namespace morph::analysis
