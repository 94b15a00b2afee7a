#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/nodes/partials/model/morph_plan.hpp"

namespace morph::partials {

// Which oscillator plays each row of a plan. `width` deals oscillators out among the channels in turn, and faint rows
// lie between the harmonics, so on several channels harmonic n takes the turn that oscillator n would have.
// Made on a loader; any thread from then on.
class OscillatorOrder {
 public:
  OscillatorOrder(const MorphPlan& plan, std::size_t channels);

  // Takes values by row, in whole vectors, to their oscillators.
  void apply(std::span<float> values) const noexcept;

  // By oscillator.
  [[nodiscard]] std::span<const float> start_phases() const noexcept { return start_phases_; }

 private:
  std::vector<std::uint8_t> lanes_;  // By row: its place within its vector. Empty if no row moves.
  std::vector<float> start_phases_;
};

}  // namespace morph::partials
