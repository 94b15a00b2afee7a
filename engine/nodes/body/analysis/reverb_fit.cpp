#include "engine/nodes/body/analysis/reverb_fit.hpp"

#include <algorithm>
#include <cmath>

#include "engine/nodes/body/model/impulse_response.hpp"

namespace morph::body {
namespace {

constexpr int kRounds = 10;
constexpr double kCloseEnough = 0.08;

// The logarithm of the model's decay time over the recording's; 0 in the octaves that are not fitted.
analysis::PerOctave excesses_of(const BodyModel& body) {
  const analysis::Decay played = analysis::measure_decay(impulse_response({&body}, {}), kReferenceRate);
  analysis::PerOctave excesses{};
  for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
    if (analysis::kOctaveHz[octave] < body.form.crossover_hz || body.decay.seconds[octave] == 0) continue;
    excesses[octave] = std::log(std::max(played.seconds[octave], 1e-4) / body.decay.seconds[octave]);
  }
  return excesses;
}

void correct(Reverb& reverb, const analysis::Decay& wanted, const analysis::PerOctave& excesses, std::size_t octave) {
  const double excess = excesses[octave], wanted_seconds = wanted.seconds[octave];
  double& seconds = reverb.seconds[octave];
  double& level = reverb.level[octave];
  if (excess > kCloseEnough && (level == 0 || seconds < 0.85 * wanted_seconds)) {
    // A resonance that rings for T is about 2 / T wide.
    const double least = 2 / (wanted_seconds * analysis::kOctaveHz[octave]);
    reverb.blur[octave] = std::min(std::max(1.6 * reverb.blur[octave], least), Reverb::kMostBlur);
  }

  if (level > 0) {
    // A tail also answers for what it leaks into a neighbour that should be shorter.
    double blame = excess;
    for (const std::size_t other : {octave - 1, octave + 1}) {
      if (other >= analysis::kOctaves || wanted.seconds[other] > 0.8 * wanted_seconds) continue;
      blame += 0.7 * std::max(excesses[other] - kCloseEnough, 0.0);
    }
    seconds =
        std::clamp(seconds * std::exp(-0.7 * std::clamp(blame, -0.5, 0.5)), wanted_seconds / 2, 2 * wanted_seconds);
  } else if (excess < -kCloseEnough || (octave > 0 && reverb.level[octave - 1] > 0)) {
    const double share = std::clamp(wanted.late_share[octave], 0.05, 0.7);
    level = std::sqrt(share / (1 - share));
    seconds = wanted_seconds;
  }
  if (level > 0) seconds = std::clamp(seconds, Reverb::kShortestSeconds, Reverb::kLongestSeconds);
}

}  // namespace

// The filters ring too, and each octave's tail leaks into its neighbours, so the whole model is played and corrected.
Reverb fit_reverb(BodyModel body) {
  body.reverb = {};
  Reverb best;
  double least_error = 0;
  for (int round = 0; round < kRounds; ++round) {
    const analysis::PerOctave excesses = excesses_of(body);
    double error = 0;
    for (const double excess : excesses) error += std::pow(excess, 4);
    if (round == 0 || error < least_error) {
      best = body.reverb;
      least_error = error;
    }
    if (std::ranges::all_of(excesses, [](double excess) { return std::abs(excess) < kCloseEnough; })) break;
    for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
      if (excesses[octave] != 0) correct(body.reverb, body.decay, excesses, octave);
    }
  }
  return best;
}

}  // namespace morph::body
