#include "engine/nodes/body/realtime/resonators.hpp"

#include <algorithm>

namespace morph::body {

void Resonators::tune(std::span<const Tuning> tunings) noexcept {
  count_ = tunings.size();
  for (std::size_t i = 0; i < count_; ++i) {
    const auto [g, damping, gain] = tunings[i];
    Section& section = sections_[i];
    const float loop = 1 / (1 + g * (g + damping));
    section.keep = 2 * loop - 1;
    section.cross = 2 * g * loop;
    section.settle = g * section.cross;
    // The gain goes in before the states, so that a new tuning cannot amplify what is already ringing. It is halved,
    // so that the band output, the mean of the old state and the new, is their sum.
    section.drive = (gain - 1) * damping / 2;
  }
}

// A section spends most of a sample waiting for its own states, so several take little longer than one.
template <std::size_t kCount>
void Resonators::process_together(std::size_t channel, std::size_t first, std::span<float> samples) noexcept {
  // Copies cannot alias the samples, so they stay in registers.
  std::array<Section, kCount> sections;
  std::array<State, kCount> states;
  for (std::size_t i = 0; i < kCount; ++i) sections[i] = sections_[first + i], states[i] = states_[channel][first + i];
  for (float& sample : samples) {
    float signal = sample;
    for (std::size_t i = 0; i < kCount; ++i) {
      const Section& section = sections[i];
      State& state = states[i];
      const float error = section.drive * signal - state.low;
      const float band = section.keep * state.band + section.cross * error;
      state.low = state.low + section.cross * state.band + section.settle * error;
      signal = signal + state.band + band;
      state.band = band;
    }
    sample = signal;
  }
  for (std::size_t i = 0; i < kCount; ++i) states_[channel][first + i] = states[i];
}

void Resonators::process(std::size_t channel, std::span<float> samples) noexcept {
  static_assert(kMaxModes % 4 == 0);
  std::size_t first = 0;
  for (; first + 2 < count_; first += 4) process_together<4>(channel, first, samples);
  if (first < count_) process_together<2>(channel, first, samples);
}

void Resonators::scale_states(float factor) noexcept {
  for (auto& channel : states_) {
    for (State& state : channel) state.band *= factor, state.low *= factor;
  }
}

float Resonators::stored_energy(std::size_t channel) const noexcept {
  float energy = 0;
  for (const State& state : states_[channel]) energy += state.band * state.band + state.low * state.low;
  return energy;
}

}  // namespace morph::body
