#include "engine/nodes/player/loop_seam.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/modulation/curve.hpp"

namespace morph::player {
namespace {

constexpr std::size_t kPredictorOrder = 24;

// Anything shorter repeats at an audible pitch. It is one cycle of a waveform, and a step in it is part of the timbre.
constexpr double kShortestLoopSeconds = 0.025;

// Burg's method, whose predictor is always stable and serves in either direction of time. Element k weighs the sample
// k + 1 away from the one predicted.
std::vector<double> fit_predictor(std::span<const double> samples) {
  std::vector<double> forward(samples.begin(), samples.end());
  std::vector<double> backward = forward;
  // A noise floor 100 dB down keeps the fit sane on silence and on pure tones.
  const double floor = 1e-10 * std::inner_product(forward.begin(), forward.end(), forward.begin(), 1e-20);
  std::vector<double> weights;
  for (std::size_t order = 1; order <= kPredictorOrder; ++order) {
    double cross = 0;
    double energy = floor;
    for (std::size_t i = order; i < samples.size(); ++i) {
      cross += forward[i] * backward[i - 1];
      energy += forward[i] * forward[i] + backward[i - 1] * backward[i - 1];
    }
    const double reflection = 2 * cross / energy;
    for (std::size_t i = samples.size() - 1; i >= order; --i) {
      backward[i] = backward[i - 1] - reflection * forward[i];
      forward[i] -= reflection * backward[i - 1];
    }
    const auto lower = weights;
    for (std::size_t k = 0; k < lower.size(); ++k) weights[k] -= reflection * lower[lower.size() - 1 - k];
    weights.push_back(reflection);
  }
  return weights;
}

double predict_from_later(std::span<const double> weights, std::span<const double> samples, std::size_t index) {
  return std::inner_product(weights.begin(), weights.end(), &samples[index + 1], 0.0);
}

// A click is a sample that its neighbours cannot account for: the join has one if it is much harder to predict than
// anything around it.
bool clicks_at(std::size_t join, std::span<const double> samples, std::span<const double> weights) {
  constexpr double kInaudible = 1e-5;
  double across = 0;
  double elsewhere = 0;
  for (std::size_t i = 0; i + weights.size() < samples.size(); ++i) {
    double& worst = i < join && i + weights.size() >= join ? across : elsewhere;
    worst = std::max(worst, std::abs(samples[i] - predict_from_later(weights, samples, i)));
  }
  return across > 2 * elsewhere + kInaudible;
}

}  // namespace

std::vector<float> make_loop_seam(std::span<const float> samples, double sample_rate) {
  const auto side = std::max(4 * kPredictorOrder, static_cast<std::size_t>(kShortestLoopSeconds * sample_rate));
  if (samples.size() < side) return {};

  std::vector<double> around(samples.end() - static_cast<std::ptrdiff_t>(side), samples.end());
  around.insert(around.end(), samples.begin(), samples.begin() + static_cast<std::ptrdiff_t>(side));
  const auto weights = fit_predictor(std::span(around).last(side));
  if (!clicks_at(side, around, weights)) return {};

  // Carries the start backwards in time, and fades the end over to that.
  const auto tail = samples.last(static_cast<std::size_t>(kSeamSeconds * sample_rate));
  std::vector<float> seam(tail.size());
  for (std::size_t i = tail.size(); i-- > 0;) {
    const std::size_t index = side - tail.size() + i;
    around[index] = predict_from_later(weights, around, index);
    const float progress = static_cast<float>(i + 1) / static_cast<float>(tail.size() + 1);
    seam[i] = std::lerp(tail[i], static_cast<float>(around[index]), modulation::smooth_fade(progress));
  }
  return seam;
}

}  // namespace morph::player
