#include "engine/nodes/tone/analysis/layout.hpp"

#include <algorithm>

#include "engine/analysis/pitch.hpp"
#include "engine/nodes/tone/analysis/long_spectrum.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

using Peak = LongSpectrum::Peak;

// Partial k of a stiff string lies at k f sqrt(1 + B k²).
struct Series {
  double hz = 0;
  double stiffness = 0;

  [[nodiscard]] double partial_hz(std::size_t number) const {
    const auto k = static_cast<double>(number);
    return k * hz * std::sqrt(1 + stiffness * k * k);
  }
};

// Climbs the partials, each found where those below it predict. (f_k / k)² is a straight line in k².
Series fit_series(const LongSpectrum& spectrum, double pitch_hz) {
  constexpr std::size_t kMostMissed = 8;
  // Well over that of a piano at any pitch. A bell can pass for a string that is stiffer still.
  const double most_stiffness = std::max(1e-3, 2e-3 * std::pow(pitch_hz / 440, 1.3));
  Series series{pitch_hz};
  double weights = 0, xs = 0, ys = 0, xxs = 0, xys = 0;
  std::size_t found = 0;
  for (std::size_t number = 1, last = 0; number <= kMaxPartials && number - last <= kMostMissed; ++number) {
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
  for (std::size_t number = 1; number <= kMaxPartials; ++number) {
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
  for (std::size_t number = 1; number <= kMaxPartials; ++number) {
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
  const auto strongest = spectrum.strongest_near(0, kTopHz);
  const auto power_near = [&](double number, double reach) {
    return spectrum.strongest_near(number * series.hz, reach * series.hz).value_or(Peak{}).power / strongest->power;
  };
  return strongest && series.hz > kLowNoteHz && power_near(1, 0.06) < kHeard && power_near(1.45, 0.35) > kHeard;
}

// The stretched upper partials of a low string blur its period; the lowest ones still repeat.
std::vector<float> lowest_partials(std::span<const float> samples) {
  constexpr auto kStep = static_cast<float>(2 * kPi * 250 / kAnalysisRate);
  std::vector<float> low(samples.begin(), samples.end());
  for (int pass = 0; pass < 4; ++pass) {
    float state = 0;
    for (float& sample : low) sample = state += kStep * (sample + 1e-15F - state);
  }
  return low;
}

Layout series_layout(const Series& series, double top_hz) {
  Layout layout{.pitch_hz = series.partial_hz(1), .inharmonicity = series.stiffness, .spacing_hz = series.hz};
  do {
    layout.ratios.push_back(series.partial_hz(layout.ratios.size() + 1) / layout.pitch_hz);
  } while (layout.ratios.size() < kMaxPartials && series.partial_hz(layout.ratios.size() + 1) < top_hz);
  return layout;
}

std::optional<Layout> harmonic_layout(const LongSpectrum& spectrum, const analysis::Pitch& pitch, double top_hz) {
  constexpr double kClearlyBetter = 0.03;
  if (pitch.voiced < 0.4) return {};
  const Series plain{pitch.hz};
  const Series stiff = fit_series(spectrum, pitch.hz);
  const double unstretched = std::max(mean_fit(spectrum, plain), mean_fit(spectrum, {stiff.hz}));
  const Series& series = mean_fit(spectrum, stiff) > unstretched + kClearlyBetter ? stiff : plain;
  if (!explains(spectrum, series) || has_false_foot(spectrum, series)) return {};
  return series_layout(series, top_hz);
}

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

std::optional<Layout> inharmonic_layout(const LongSpectrum& spectrum, double top_hz, std::optional<double> hint_hz) {
  constexpr std::size_t kMostPartials = 64;
  constexpr double kStrong = 0.003;
  constexpr double kAudible = 1e-6;
  constexpr double kClosestHz = 30;
  std::vector<Peak> peaks = spectrum.peaks();
  std::ranges::stable_sort(peaks, std::greater{}, &Peak::power);

  // The strong partials set the spacing, and so the window; weak ones that crowd them are left to the noise.
  Layout layout{.structure = Structure::kInharmonic, .spacing_hz = 400};
  std::vector<Peak> chosen;
  double share = 0;
  for (const Peak& peak : peaks) {
    if (chosen.size() == kMostPartials || peak.power < kAudible * peaks.front().power) break;
    double gap_hz = peak.hz;
    for (const Peak& other : chosen) gap_hz = std::min(gap_hz, std::abs(other.hz - peak.hz));
    if (peak.hz > top_hz || gap_hz < (peak.power > kStrong * peaks.front().power ? kClosestHz : layout.spacing_hz))
      continue;
    layout.spacing_hz = std::min(layout.spacing_hz, gap_hz);
    share += spectrum.share_near(peak.hz, std::max(kClosestHz / 2, spectrum.resolution_hz()));
    chosen.push_back(peak);
  }
  if (share < 0.25) return {};
  layout.pitch_hz = hint_hz.value_or(strike_pitch_hz(chosen));
  for (const Peak& peak : chosen) layout.ratios.push_back(peak.hz / layout.pitch_hz);
  std::ranges::sort(layout.ratios);
  return layout;
}

}  // namespace

Layout find_layout(std::span<const float> samples, double top_hz, std::optional<double> hint_hz) {
  constexpr double kMiddleC = 261.63;
  const LongSpectrum spectrum(samples);
  const analysis::Pitch pitch = analysis::estimate_pitch(samples, kAnalysisRate, hint_hz);
  if (auto layout = harmonic_layout(spectrum, pitch, top_hz); layout && pitch.steady > 0.6) return *layout;

  const analysis::Pitch low = analysis::estimate_pitch(lowest_partials(samples), kAnalysisRate, hint_hz);
  if (auto layout = harmonic_layout(spectrum, low, top_hz); layout && low.steady > 0.6) return *layout;

  // Steady partials at unrelated frequencies also make the pitch jump about, but they leave sharp peaks.
  std::optional<Layout> inharmonic = inharmonic_layout(spectrum, top_hz, hint_hz);
  if (pitch.voiced > 0.5 && pitch.steady <= 0.6 && (!inharmonic || inharmonic->spacing_hz < pitch.hz / 3)) {
    Layout phrase = series_layout({pitch.hz}, top_hz);
    phrase.spacing_hz *= 0.75;
    phrase.is_phrase = true;
    return phrase;
  }
  if (inharmonic) return *inharmonic;

  // Noise gets a series of all but silent partials, for those of another sound to morph into.
  Layout noise = series_layout({hint_hz.value_or(kMiddleC)}, top_hz);
  noise.structure = Structure::kUnpitched;
  noise.spacing_hz = 400;
  return noise;
}

}  // namespace morph::tone
