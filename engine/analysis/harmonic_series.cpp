#include "engine/analysis/harmonic_series.hpp"

#include <algorithm>
#include <numeric>

namespace morph::analysis {
namespace {

constexpr std::size_t kMostHarmonics = 256;

// Climbs the partials, each found where those below it predict. (f_k / k)² is a straight line in k².
Series fit_series(const LongSpectrum& spectrum, double pitch_hz) {
  constexpr std::size_t kMostMissed = 8;
  // Well over that of a piano at any pitch. A bell can pass for a string that is stiffer still.
  const double most_stiffness = std::max(1e-3, 2e-3 * std::pow(pitch_hz / 440, 1.3));
  Series series{pitch_hz};
  double weights = 0, xs = 0, ys = 0, xxs = 0, xys = 0;
  std::size_t found = 0;
  for (std::size_t number = 1, last = 0; number <= kMostHarmonics && number - last <= kMostMissed; ++number) {
    const double hz = series.partial_hz(number);
    const auto peak = spectrum.strongest_near(hz, std::min(0.25 * pitch_hz, 0.04 * hz));
    if (!peak) continue;
    const auto x = static_cast<double>(number * number);
    const double y = peak->hz * peak->hz / x;
    const double weight = std::sqrt(x * std::sqrt(peak->power));
    weights += weight;
    xs += weight * x;
    ys += weight * y;
    xxs += weight * x * x;
    xys += weight * x * y;
    last = number;
    const double slope = ++found < 3 ? 0 : (weights * xys - xs * ys) / (weights * xxs - xs * xs);
    series.stiffness = std::clamp(slope / (pitch_hz * pitch_hz), 0.0, most_stiffness);
    series.hz = std::sqrt(ys / (weights + series.stiffness * xs));
  }
  return series;
}

// Near 1 if the partials of `series` sit on the spectrum's power, and 1/4 or less if they fall at random.
double mean_fit(const LongSpectrum& spectrum, const Series& series) {
  double sum = 0;
  double weights = 1e-30;
  for (std::size_t number = 1; number <= kMostHarmonics; ++number) {
    const double hz = series.partial_hz(number);
    const double cell = spectrum.share_near(hz, series.hz / 2) + 1e-30;
    const double weight = std::pow(cell, 0.25);
    sum += weight * spectrum.share_near(hz, std::min(series.hz / 8, spectrum.resolution_hz() + 0.002 * hz)) / cell;
    weights += weight;
  }
  return sum / weights;
}

// A chord or a bell can repeat at some long period too, but its partials miss that series or leave its foot empty.
bool explains(const LongSpectrum& spectrum, const Series& series) {
  double foot = 0;
  double all = 0;
  for (std::size_t number = 1; number <= kMostHarmonics; ++number) {
    const double hz = series.partial_hz(number);
    all +=
        spectrum.share_near(hz, std::min(series.hz / 2, spectrum.resolution_hz() + std::min(0.04 * hz, series.hz / 4)));
    if (number <= 3 && spectrum.strongest_near(hz, 0.04 * hz + spectrum.resolution_hz() / 4)) foot = all;
  }
  return all > 0.7 && foot > 1e-5;
}

// A tubular bell has a few partials in a near-harmonic row, over a fundamental that is not there and lower partials
// that do not fit. Only low notes lose their fundamental, to a small body.
bool has_false_foot(const LongSpectrum& spectrum, const Series& series) {
  constexpr double kLowNoteHz = 150;
  constexpr double kHeard = 1e-3;
  const auto strongest = spectrum.strongest_near(0, kHighestHeardHz);
  const auto power_near = [&](double number, double reach) {
    return spectrum.strongest_near(number * series.hz, reach * series.hz).value_or(LongSpectrum::Peak{}).power /
           strongest->power;
  };
  return strongest && series.hz > kLowNoteHz && power_near(1, 0.06) < kHeard && power_near(1.45, 0.35) > kHeard;
}

// The partials that a note `divisor` times lower would add to the first `span` of a series.
struct AddedPartials {
  double filled = 0;  // The share of their places that have a peak.
  double share = 0;   // Of all power.
  double lowest_share = 0;
};

AddedPartials added_partials(const LongSpectrum& spectrum, const Series& series, int divisor, int span) {
  constexpr double kLeastShare = 2e-5;
  const Series lower{series.hz / divisor, series.stiffness / (divisor * divisor)};
  AddedPartials found;
  int places = 0;
  for (int number = 1; number < span * divisor; ++number) {
    if (std::gcd(number, divisor) > 1) continue;
    ++places;
    const double hz = lower.partial_hz(number);
    // A reed's growl also lies between the partials, but is not in tune with them.
    const auto peak = spectrum.strongest_near(hz, std::min(0.006 * hz, lower.hz / 30) + spectrum.resolution_hz() / 10);
    const double share = peak ? spectrum.share_near(peak->hz, spectrum.resolution_hz() + 0.005 * hz) : 0;
    if (share < kLeastShare) continue;
    ++found.filled;
    found.share += share;
    if (number == 1) found.lowest_share = share;
  }
  found.filled /= places;
  return found;
}

}  // namespace

std::optional<Series> find_series(const LongSpectrum& spectrum, double pitch_hz) {
  constexpr double kClearlyBetter = 0.03;
  const Series plain{pitch_hz};
  const Series stiff = fit_series(spectrum, pitch_hz);
  const double unstretched = std::max(mean_fit(spectrum, plain), mean_fit(spectrum, {stiff.hz}));
  const Series& series = mean_fit(spectrum, stiff) > unstretched + kClearlyBetter ? stiff : plain;
  if (!explains(spectrum, series) || has_false_foot(spectrum, series)) return {};
  return series;
}

int hidden_divisor(const LongSpectrum& spectrum, const Series& series) {
  constexpr double kLowestHz = 25;
  constexpr double kFaint = 1e-3;
  constexpr double kPlain = 1e-2;
  for (int divisor = 2; divisor <= 5 && series.hz / divisor > kLowestHz; ++divisor) {
    // One stray peak can be hum or an open string, and an overblown pipe has a few faint ones. So it takes either
    // several that are plain to hear, or a long row of them.
    const AddedPartials few = added_partials(spectrum, series, divisor, 4);
    if (few.filled >= 0.5 && (few.share > kPlain || few.lowest_share > kFaint)) return divisor;
    const AddedPartials many = added_partials(spectrum, series, divisor, 8);
    if (many.filled >= 0.75 && many.share > kFaint) return divisor;
  }
  return 1;
}

}  // namespace morph::analysis
