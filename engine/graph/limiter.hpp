#pragma once

#include <span>

#include "engine/modulation/time.hpp"

namespace morph::graph {

// Keeps one output below full scale, with no latency. A signal that stays under the threshold passes bit for bit.
// Audio thread.
class Limiter {
 public:
  static constexpr float kThreshold = 0.8912510F;  // -1 dBFS
  static constexpr float kCeiling = 0.9885531F;    // -0.1 dBFS

  explicit Limiter(double sample_rate) noexcept;

  void process(std::span<float> samples) noexcept;

 private:
  Frame hold_frames_;
  float release_;
  float peak_ = 0;
  Frame held_ = 0;
};

}  // namespace morph::graph
