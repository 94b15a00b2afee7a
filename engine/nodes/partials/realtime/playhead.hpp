#pragma once

#include <limits>
#include <optional>
#include <span>

#include "engine/node/chain.hpp"
#include "engine/nodes/partials/realtime/mixing.hpp"

namespace morph::partials {

// One note's way through a morph whose blend may change as it goes. Any thread, one at a time; allocates nothing.
class Playhead {
 public:
  struct Step {
    const node::Blend& blend;
    double seconds = 0;  // To move on by.
    BlendMethod method = BlendMethod::kMean;
    float window_seconds = 0;
    double unit_octaves = 0;  // Frequencies are written in a unit that lies this far over 1 Hz.
    float top_octaves = std::numeric_limits<float>::max();  // Over that unit. Higher rows are not needed.
    float bend_octaves = 0;
    float gain = 1;
  };

  // With no pitch the sound keeps its own, and also any silence before it.
  explicit Playhead(std::optional<double> pitch_hz = {}) noexcept;

  // Moves on, and writes each row's frequency and amplitude there. Returns how many rows it wrote, the rest being over
  // the top, or nothing once the sound is over.
  std::optional<std::size_t> advance(const MorphPlan& plan, const Step& step, float* frequencies,
                                     float* amplitudes) noexcept;

  // From 0 where the sound begins to 1 at its end, once it has started.
  [[nodiscard]] double progress(const MorphPlan& plan) const noexcept {
    return (seconds_ - knots_[0]) / (knots_[plan.knots - 1] - knots_[0]);
  }
  void go_to(const MorphPlan& plan, double progress) noexcept {
    seconds_ = knots_[0] + progress * (knots_[plan.knots - 1] - knots_[0]);
  }

 private:
  void follow_blend(std::span<const MixTerm> terms, std::size_t knots) noexcept;
  [[nodiscard]] double fundamental_octaves(std::span<const MixTerm> terms, std::size_t knots, double before) noexcept;

  std::optional<double> pitch_octaves_;
  bool has_started_ = false;
  Knots knots_{};       // Of the whole sound, at the latest blend.
  double seconds_ = 0;  // On the time line of those knots.
  double vibrato_cycles_ = 0;
};

}  // namespace morph::partials
