#include "engine/analysis/decay.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/dsp/flush_denormals.hpp"

namespace morph::analysis {
namespace {

constexpr int kMeasuringSections = 3;
constexpr double kRingOutSeconds = 0.05;  // Of the filters themselves.
constexpr double kLongestDecaySeconds = 10;

std::vector<double> band_power(std::span<const double> signal, const BandPass& filter, std::size_t length) {
  const dsp::FlushDenormals flush;
  std::vector<double> samples(signal.begin(), signal.end());
  samples.resize(length);
  for (const auto [g, damping] : filter.sections) {
    const double loop = 1 / (1 + g * (g + damping));
    double band = 0, low = 0;
    for (double& sample : samples) {
      sample = loop * band + loop * g * (sample - low);
      low += 2 * g * sample;
      band = 2 * sample - band;
    }
  }
  for (double& sample : samples) sample *= sample;
  return samples;
}

struct Line {
  double start_db = 0;
  double db_per_sample = 0;
};

// Through the part of `remaining` that lies between -5 and -25 dB.
Line fit_decay_line(std::span<const double> remaining) {
  const auto first_under = [&](double db) {
    const double level = remaining[0] * std::pow(10, db / 10);
    return std::ranges::find_if(remaining, [&](double energy) { return energy < level; }) - remaining.begin();
  };
  const auto first = first_under(-5), last = first_under(-25);
  if (last - first < 2) return {};
  const double middle = static_cast<double>(first + last - 1) / 2;
  double sum_db = 0, moment = 0, spread = 0;
  for (auto n = first; n < last; ++n) {
    const double db = 10 * std::log10(remaining[n] / remaining[0]);
    const double distance = static_cast<double>(n) - middle;
    sum_db += db;
    moment += db * distance;
    spread += distance * distance;
  }
  const double slope = moment / spread;
  return {sum_db / static_cast<double>(last - first) - slope * middle, slope};
}

}  // namespace

Decay measure_decay(std::span<const double> response, double sample_rate, std::span<const double> noise) {
  Decay decay;
  for (std::size_t octave = 0; octave < kOctaves; ++octave) {
    const BandPass filter = octave_filter(octave, 1, kMeasuringSections, sample_rate);
    if (filter.gain == 0) continue;
    std::vector<double> power =
        band_power(response, filter, response.size() + static_cast<std::size_t>(kRingOutSeconds * sample_rate));
    if (!noise.empty()) {
      const std::vector<double> of_noise = band_power(noise, filter, noise.size());
      const double floor = std::reduce(of_noise.begin(), of_noise.end()) / static_cast<double>(noise.size());
      // The band ends where what is still to come no longer stands clear of the noise.
      double excess = 0, most = 0;
      std::size_t end = 0;
      for (std::size_t n = 0; n < response.size(); ++n) {
        excess += power[n] - 2 * floor;
        if (excess > most) most = excess, end = n + 1;
        power[n] -= floor;
      }
      if (most < 5 * floor * static_cast<double>(end) || end == 0) continue;
      power.resize(end);
    }
    std::partial_sum(power.rbegin(), power.rend(), power.rbegin());
    if (power[0] <= 0) continue;
    const Line line = fit_decay_line(power);
    // A band that does not fall by the line's 20 dB in the whole response shows only where its noise was cut off.
    if (line.db_per_sample * static_cast<double>(response.size()) > -20) continue;
    decay.seconds[octave] = std::min(-60 / (line.db_per_sample * sample_rate), kLongestDecaySeconds);
    decay.late_share[octave] = std::min(std::pow(10, line.start_db / 10), 1.0);
  }
  return decay;
}

}  // namespace morph::analysis
