#include "engine/nodes/tone/analysis/bell.hpp"

#include <numeric>
#include <set>

#include "engine/nodes/tone/analysis/timing.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

using analysis::LongSpectrum;

// A partial, with the twin that it may beat with.
struct Doublet {
  double hz = 0;
  double reach_hz = 0;
  double share = 0;  // Of all power.
};

std::vector<Doublet> doublets_of(const LongSpectrum& spectrum, std::span<const double> partials_hz) {
  constexpr double kWidestHz = 35;
  std::vector<Doublet> doublets;
  for (const double hz : partials_hz) {
    double reach_hz = kWidestHz;
    for (const double other : partials_hz) {
      if (other != hz) reach_hz = std::min(reach_hz, std::abs(other - hz) / 2);
    }
    doublets.push_back({hz, reach_hz, spectrum.share_near(hz, reach_hz)});
  }
  return doublets;
}

double mean_square_of(std::span<const float> samples) {
  return std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0) / static_cast<double>(samples.size());
}

// The share of all power that is in partials which ring from the very start. A tune's later notes do not.
double share_struck_together(std::span<const float> samples, std::span<const Doublet> doublets) {
  constexpr auto kOpeningFrames = static_cast<std::size_t>(0.12 * kAnalysisRate);
  constexpr double kLeastAtOpening = 0.2;  // Of its mean power. It may start in the trough of a beat.
  const auto opening = samples.first(std::min(kOpeningFrames, samples.size() / 4 + 1));
  const LongSpectrum early(opening, kAnalysisRate);
  const double early_power = mean_square_of(opening) / mean_square_of(samples);
  double struck = 0;
  for (const auto& [hz, reach_hz, share] : doublets) {
    if (early_power * early.share_near(hz, reach_hz) > kLeastAtOpening * share) struck += share;
  }
  return struck;
}

// The share of all power that a series would miss: it follows one partial near each of its own. What lies under it is
// a thump or a rumble, and does not count.
double share_off_series(std::span<const Doublet> strongest_first, const analysis::Series& series) {
  const double reach_hz = 0.1 * series.hz;
  std::set<std::size_t> taken;
  double missed = 0;
  for (const Doublet& doublet : strongest_first) {
    if (doublet.hz < series.hz - reach_hz) continue;
    std::size_t number = 1;
    while (series.partial_hz(number) + reach_hz < doublet.hz) ++number;
    if (doublet.hz < series.partial_hz(number) - reach_hz || !taken.insert(number).second) missed += doublet.share;
  }
  return missed;
}

}  // namespace

std::optional<analysis::SteadyPartials> find_mistaken_bell(std::span<const float> samples,
                                                           const analysis::NotePitch& pitch, double top_hz) {
  constexpr double kLeastStruck = 0.85;
  constexpr double kLeastMissed = 0.1;
  const bool is_harmonic = pitch.kind == analysis::PitchKind::kHarmonic;
  if (is_harmonic ? find_timing(samples, pitch.hz).decay_db_per_second == 0
                  : pitch.kind != analysis::PitchKind::kPhrase)
    return {};

  const LongSpectrum spectrum(samples, kAnalysisRate);
  auto partials = analysis::find_steady_partials(spectrum, top_hz);
  if (!partials) return {};
  const std::vector<Doublet> doublets = doublets_of(spectrum, partials->hz);
  if (is_harmonic && share_off_series(doublets, pitch.series) < kLeastMissed) return {};
  if (share_struck_together(samples, doublets) < kLeastStruck) return {};
  // The series was right about the pitch if it starts on a partial.
  if (is_harmonic && spectrum.strongest_near(pitch.hz, 0.03 * pitch.hz)) partials->pitch_hz = pitch.hz;
  return partials;
}

}  // namespace morph::tone
