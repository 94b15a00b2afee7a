#pragma once

#include <span>
#include <vector>

#include "engine/node/chain.hpp"
#include "engine/nodes/body/model/chain_fit.hpp"
#include "engine/nodes/body/realtime/resonators.hpp"

namespace morph::body {

// Mixes the bodies' modes, rank by rank: frequency, damping and gain each on a logarithmic scale, so that a mode glides
// by equal intervals and stays a mode at any alpha. Made on a loader; audio thread from then on.
class ModeMorph {
 public:
  explicit ModeMorph(const FittedChain& chain);

  void move_to(const node::Blend& blend, float size) noexcept;

  [[nodiscard]] std::span<const Tuning> tunings() const noexcept { return tunings_; }

 private:
  struct Logs {
    float tangent = 0, damping = 0, gain = 0;
  };

  // The limits lie at or outside the bodies' own values, so they act only past the ends of the chain.
  struct Rank {
    std::vector<Logs> bodies;
    float least_interval;  // Above the rank below: modes that met would multiply their gains.
    float least_damping;
    float most_gain;
  };

  std::vector<Rank> ranks_;
  float lowest_tangent_;
  std::vector<Tuning> tunings_;
};

}  // namespace morph::body
