#pragma once

#include <span>
#include <vector>

#include "engine/analysis/vibrato.hpp"
#include "engine/nodes/partials/analysis/tuning.hpp"
#include "engine/nodes/partials/model/features.hpp"

namespace morph::partials {

// How the fundamental moves about a sound's pitch, with the vibrato kept apart as a depth and a count of cycles. Two
// vibratos that were simply averaged would beat; these morph into one. Made on a loader; any thread from then on.
class PitchLine {
 public:
  // In octaves, the fundamental is drift + depth cos(2π cycles) above the pitch.
  struct Moment {
    float drift = 0;
    float depth = 0;
    double cycles = 0;
  };

  PitchLine(const Tuning& tuning, double hop_seconds);

  [[nodiscard]] Moment at(double seconds) const noexcept;
  [[nodiscard]] std::span<const analysis::VibratoCycle> vibrato() const noexcept { return vibrato_; }

 private:
  double hop_seconds_;
  std::vector<analysis::VibratoCycle> vibrato_;
  std::vector<Moment> moments_;
};

}  // namespace morph::partials
