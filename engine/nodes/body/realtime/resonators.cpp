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
void Resonators::process_together(std::size_t first, std::span<float> samples) noexcept {
  std::array<Section, kCount> sections;  // A copy cannot alias the samples, so it stays in registers.
  for (std::size_t i = 0; i < kCount; ++i) sections[i] = sections_[first + i];
  for (float& sample : samples) {
    float signal = sample;
    for (Section& section : sections) {
      const float error = section.drive * signal - section.low;
      const float band = section.keep * section.band + section.cross * error;
      section.low = section.low + section.cross * section.band + section.settle * error;
      signal = signal + section.band + band;
      section.band = band;
    }
    sample = signal;
  }
  for (std::size_t i = 0; i < kCount; ++i) {
    sections_[first + i].band = sections[i].band;
    sections_[first + i].low = sections[i].low;
  }
}

void Resonators::process(std::span<float> samples) noexcept {
  static_assert(kMaxModes % 4 == 0);
  std::size_t first = 0;
  for (; first + 2 < count_; first += 4) process_together<4>(first, samples);
  if (first < count_) process_together<2>(first, samples);
}

void Resonators::scale_states(float factor) noexcept {
  for (Section& section : sections_) section.band *= factor, section.low *= factor;
}

float Resonators::stored_energy() const noexcept {
  float energy = 0;
  for (const Section& section : sections_) energy += section.band * section.band + section.low * section.low;
  return energy;
}

}  // namespace morph::body
