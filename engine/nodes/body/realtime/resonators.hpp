#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/nodes/body/model/mode.hpp"

namespace morph::body {

// A Mode at one sample rate.
struct Tuning {
  float tangent = 0;  // tan(π hz / sample rate)
  float damping = 1;  // 1 / Q
  float gain = 1;
};

// Plays modes in cascade. Each is a state-variable filter with trapezoidal integrators, which stays stable while it is
// retuned. The channels share their tuning. Made on a loader; audio thread from then on.
class Resonators {
 public:
  explicit Resonators(std::size_t channels) : states_(channels) {}

  void tune(std::span<const Tuning> tunings) noexcept;  // At most kMaxModes, and always as many.
  void process(std::size_t channel, std::span<float> samples) noexcept;

  void scale_states(float factor) noexcept;
  void reset(std::size_t channel) noexcept { states_[channel] = {}; }
  [[nodiscard]] float stored_energy(std::size_t channel) const noexcept;

 private:
  // As it starts, it passes its input unchanged.
  struct Section {
    float keep = 0, cross = 0, settle = 0, drive = 0;
  };

  struct State {
    float band = 0, low = 0;
  };

  template <std::size_t kCount>
  void process_together(std::size_t channel, std::size_t first, std::span<float> samples) noexcept;

  std::array<Section, kMaxModes> sections_;
  std::vector<std::array<State, kMaxModes>> states_;  // Of each channel.
  std::size_t count_ = 0;
};

}  // namespace morph::body
