#pragma once

#include <vector>

#include "engine/dsp/lattice_shape.hpp"
#include "engine/node/chain.hpp"
#include "engine/nodes/body/model/chain_fit.hpp"

namespace morph::body {

// Mixes the bodies' coefficients for one lattice (Penttinen 2001, section 4). Made on a loader; audio thread after
// that.
class LatticeMorph {
 public:
  LatticeMorph(const FittedPart& part, double sample_rate);

  // `lar_share` goes from 0, mixing reflection coefficients, to 1, mixing log area ratios.
  void move_to(const node::Blend& blend, float lar_share, float size) noexcept;

  [[nodiscard]] dsp::LatticeShape shape() const noexcept { return {reflections_, taps_, warp_, retention_}; }
  [[nodiscard]] float stretch() const noexcept { return stretch_; }  // At size 1.

 private:
  using Table = std::vector<std::vector<float>>;  // A row for each body.

  void mix_within(const node::Blend& blend, float lar_share, std::span<float> result) noexcept;
  void mix_beyond(const node::Blend& blend, float lar_share) noexcept;

  Table reflection_table_, ratio_table_, tap_table_;
  float stretch_;
  float most_loss_;

  std::vector<float> reflections_, taps_, by_ratios_, within_;
  float warp_ = 0;
  float retention_ = 1;
};

}  // namespace morph::body
