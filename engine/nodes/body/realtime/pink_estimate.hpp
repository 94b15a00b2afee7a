#pragma once

#include <array>
#include <vector>

#include "engine/nodes/body/realtime/body_morph.hpp"

namespace morph::body {

inline constexpr double kPinkLowHz = 20;
inline constexpr double kPinkHighHz = 20000;

// Works out a body's power gain for pink noise from its coefficients, in some microseconds. Each factor of the cascade
// is smoothed by itself, so where the peaks of two meet it can be 2 dB off. Made on a loader; any thread from then on.
class PinkEstimate {
 public:
  explicit PinkEstimate(const FittedChain& fitted);

  [[nodiscard]] float power_gain(const BodyMorph& morph) const noexcept;

 private:
  static constexpr std::size_t kPoints = 192;
  using Curve = std::array<float, kPoints>;

  void multiply_by(const LatticeMorph& part, float size, Curve& power) const noexcept;
  void multiply_by(const ReverbMorph& reverb, Curve& power) const noexcept;
  void multiply_by(const Tuning& mode, Curve& power) const noexcept;

  float step_;                      // From one point to the next, as the logarithm of a ratio.
  std::vector<Curve> log_colours_;  // Of each body's reverberator.
  Curve tangents_{};
  Curve half_widths_{};  // Of the smoothing, on the same scale.
};

}  // namespace morph::body
