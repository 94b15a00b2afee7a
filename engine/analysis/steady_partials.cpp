#include "engine/analysis/steady_partials.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace morph::analysis {
namespace {

using Peak = LongSpectrum::Peak;

// The pitch that is heard in inharmonic partials: the one of which the strong ones are nearest to low harmonics.
double strike_pitch_hz(std::span<const Peak> strongest_first) {
  const auto peaks = strongest_first.first(std::min<std::size_t>(strongest_first.size(), 8));
  double best_hz = 0;
  double best_score = 0;
  for (const Peak& candidate : peaks) {
    for (const double divisor : {1, 2, 3}) {
      const double hz = candidate.hz / divisor;
      double score = 0;
      for (const Peak& peak : peaks) {
        const double number = std::max(1.0, std::round(peak.hz / hz));
        if (std::abs(peak.hz / (number * hz) - 1) < 0.025) score += std::pow(peak.power, 0.25) * std::pow(0.85, number);
      }
      if (score > best_score) std::tie(best_score, best_hz) = std::pair(score, hz);
    }
  }
  return best_hz;
}

}  // namespace

std::optional<SteadyPartials> find_steady_partials(const LongSpectrum& spectrum, double top_hz) {
  constexpr std::size_t kMostPartials = 64;
  constexpr double kStrong = 0.003;
  constexpr double kAudible = 1e-6;
  constexpr double kClosestHz = 30;
  std::vector<Peak> peaks = spectrum.peaks();
  std::ranges::stable_sort(peaks, std::greater{}, &Peak::power);

  // The strong partials set the spacing, and so the window; weak ones that crowd them are left to the noise.
  SteadyPartials partials;
  std::vector<Peak> chosen;
  double share = 0;
  for (const Peak& peak : peaks) {
    if (chosen.size() == kMostPartials || peak.power < kAudible * peaks.front().power) break;
    double gap_hz = peak.hz;
    for (const Peak& other : chosen) gap_hz = std::min(gap_hz, std::abs(other.hz - peak.hz));
    if (peak.hz > top_hz || gap_hz < (peak.power > kStrong * peaks.front().power ? kClosestHz : partials.spacing_hz))
      continue;
    partials.spacing_hz = std::min(partials.spacing_hz, gap_hz);
    share += spectrum.share_near(peak.hz, std::max(kClosestHz / 2, spectrum.resolution_hz()));
    chosen.push_back(peak);
  }
  if (share < 0.25) return {};
  for (const Peak& peak : chosen) partials.hz.push_back(peak.hz);
  partials.pitch_hz = strike_pitch_hz(chosen);
  return partials;
}

std::optional<double> bar_pitch_hz(const LongSpectrum& spectrum) {
  constexpr double kLowestBarHz = 250;
  constexpr double kHeard = 1e-2;
  const auto strongest = spectrum.strongest_near(0, kHighestHeardHz);
  if (!strongest) return {};
  std::vector<Peak> heard = spectrum.peaks();
  std::erase_if(heard, [&](const Peak& peak) { return peak.power < kHeard * strongest->power; });
  const double first_hz = heard.front().hz;
  const auto is_at = [&](const Peak& peak, double ratio) { return std::abs(peak.hz / (ratio * first_hz) - 1) < 0.03; };
  std::erase_if(heard, [&](const Peak& peak) { return is_at(peak, 1) || peak.hz > 6.5 * first_hz; });
  const auto is_mode = [&](const Peak& peak) { return is_at(peak, 2.76) || is_at(peak, 5.40); };
  if (first_hz < kLowestBarHz || heard.empty() || !std::ranges::all_of(heard, is_mode)) return {};
  return first_hz;
}

}  // namespace morph::analysis
