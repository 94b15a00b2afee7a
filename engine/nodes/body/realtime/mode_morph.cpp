#include "engine/nodes/body/realtime/mode_morph.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace morph::body {
namespace {

constexpr double kLowestModeHz = 10;
constexpr float kHighestTangent = 20;

float log_tangent(double hz, double sample_rate) {
  return static_cast<float>(std::log(std::tan(std::numbers::pi * std::min(hz / sample_rate, 0.45))));
}

}  // namespace

ModeMorph::ModeMorph(const FittedChain& chain)
    : lowest_tangent_(log_tangent(kLowestModeHz, chain.sample_rate)), tunings_(chain.modes[0].size()) {
  constexpr float kUnset = std::numeric_limits<float>::infinity();
  for (std::size_t index = 0; index < tunings_.size(); ++index) {
    Rank rank{.least_interval = index == 0 ? 0 : kUnset, .least_damping = kUnset, .most_gain = 0};
    for (const std::vector<Mode>& modes : chain.modes) {
      const Mode& mode = modes[index];
      const Logs logs{log_tangent(mode.hz, chain.sample_rate),
                      static_cast<float>(std::log(mode.bandwidth_hz / mode.hz)),
                      static_cast<float>(std::log(mode.gain))};
      if (index > 0) {
        const float interval = logs.tangent - ranks_.back().bodies[rank.bodies.size()].tangent;
        rank.least_interval = std::min(rank.least_interval, interval);
      }
      rank.least_damping = std::min(rank.least_damping, logs.damping - std::numbers::ln2_v<float>);
      rank.most_gain = std::max(rank.most_gain, logs.gain);
      rank.bodies.push_back(logs);
    }
    ranks_.push_back(std::move(rank));
  }
}

void ModeMorph::move_to(const node::Blend& blend, float size) noexcept {
  float below = lowest_tangent_;
  for (std::size_t index = 0; index < ranks_.size(); ++index) {
    const Rank& rank = ranks_[index];
    Logs mix;
    for (const auto [body, weight] : blend.terms()) {
      mix.tangent += weight * rank.bodies[body].tangent;
      mix.damping += weight * rank.bodies[body].damping;
      mix.gain += weight * rank.bodies[body].gain;
    }
    below = std::max(mix.tangent, below + rank.least_interval);
    const float tangent = std::exp(std::min(below, 10.0F)) / size;
    // A mode that is pushed out of the top of the spectrum fades away.
    const float fade = std::clamp(2 - 2 * tangent / kHighestTangent, 0.0F, 1.0F);
    tunings_[index] = {.tangent = std::min(tangent, kHighestTangent),
                       .damping = std::exp(std::clamp(mix.damping, rank.least_damping, 0.0F)),
                       .gain = std::exp(fade * std::clamp(mix.gain, 0.0F, rank.most_gain))};
  }
}

}  // namespace morph::body
