#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/nodes/body/realtime/pink_estimate.hpp"

namespace morph::body {

// Finds the gain at which a body passes pink noise, 20 Hz to 20 kHz, at its own level. Equal energy would not do: a
// body with strong low resonances is then 20 dB louder than a bright one. Made on a loader; audio thread from then on.
class Loudness {
 public:
  // Moves `morph` along the chain to fill the tables.
  Loudness(const FittedChain& fitted, BodyMorph& morph, std::span<const float> positions);

  // For any state of the morph; takes some microseconds.
  [[nodiscard]] float measure(const BodyMorph& morph, const node::Blend& blend) const noexcept;

  // For the usual state, Position::at(alpha, lar_share) without weights; takes next to nothing.
  [[nodiscard]] float look_up(float alpha, float lar_share) const noexcept;

 private:
  static constexpr std::size_t kSteps = 16;

  struct Knot {
    float alpha;
    float log_gain;
  };

  // What the estimate misses at even steps between two neighbours, beyond the line between what it misses at each.
  using Bulge = std::array<float, kSteps + 1>;

  // What the estimate misses for one body, at every half octave of size.
  static constexpr int kSizesEachWay = 4;
  using BySize = std::array<float, 2 * kSizesEachWay + 1>;

  void calibrate(BodyMorph& morph, std::span<const float> positions, double sample_rate);
  [[nodiscard]] float correction(const node::Blend& blend, float lar_share, float size) const noexcept;
  [[nodiscard]] float log_gain(const BodyMorph& morph, const node::Blend& blend) const noexcept;

  PinkEstimate estimate_;
  std::vector<BySize> corrections_;
  std::vector<std::array<Bulge, 2>> bulges_;  // In each domain.
  float most_log_gain_ = 0;
  std::array<std::vector<Knot>, 2> tables_;  // For reflection coefficients and for log area ratios.
};

}  // namespace morph::body
