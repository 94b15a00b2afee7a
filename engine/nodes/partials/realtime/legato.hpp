#pragma once

#include <cmath>
#include <numeric>
#include <optional>
#include <span>
#include <utility>

#include "engine/nodes/partials/realtime/playhead.hpp"

namespace morph::partials {

// Lets a legato phrase outlast its recording. A new key in the second half of a sound that has kept its level goes back
// to the first, at the level that it had got to. A sound that dies away goes on dying. Audio thread.
class Legato {
 public:
  // Before each frame. `slide` changes with every new key, and `amplitudes` are those of the frame before.
  void follow(float slide, std::span<const float> amplitudes, const MorphPlan& plan, Playhead& playhead) noexcept {
    constexpr double kReturnPoint = 0.25;
    constexpr float kMostChange = 4;  // Of power: 6 dB.
    const bool has_new_key = std::exchange(slide_, slide) != slide;
    if (amplitudes.empty()) return;
    const auto power = [&] {
      return std::inner_product(amplitudes.begin(), amplitudes.end(), amplitudes.begin(), 1e-20F);
    };
    if (!power_at_return_ && playhead.progress(plan) >= kReturnPoint) power_at_return_ = power();
    if (!has_new_key || !power_at_return_ || playhead.progress(plan) < 2 * kReturnPoint) return;
    const float change = power() / *power_at_return_;
    if (change < 1 / kMostChange) return;
    playhead.go_to(plan, kReturnPoint);
    excess_ = std::sqrt(std::min(change, kMostChange)) - 1;
  }

  // For a frame of that length. It makes up for the step in level, and eases back to 1.
  [[nodiscard]] float next_gain(double seconds) noexcept {
    constexpr double kEasingSeconds = 0.3;
    return 1 + std::exchange(excess_, excess_ * static_cast<float>(1 - seconds / kEasingSeconds));
  }

 private:
  float slide_ = 0;
  std::optional<float> power_at_return_;
  float excess_ = 0;
};

}  // namespace morph::partials
