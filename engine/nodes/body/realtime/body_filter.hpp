#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/dsp/warped_lattice.hpp"
#include "engine/nodes/body/realtime/body_morph.hpp"
#include "engine/nodes/body/realtime/resonators.hpp"
#include "engine/nodes/body/realtime/split_gain.hpp"

namespace morph::body {

// The signal's way through a body: modes, lattices and reverberator, in cascade. The channels share every coefficient
// and the gain, and each rings by itself. Made on a loader; audio thread from then on.
class BodyFilter {
 public:
  BodyFilter(const BodyMorph& morph, double sample_rate, std::size_t channels);

  void tune(const BodyMorph& morph, int glide_frames) noexcept;
  void set_gain(float gain, int glide_frames) noexcept;
  void damp(float factor) noexcept;                                      // Scales what is ringing, but for the tail.
  void process(std::span<const dsp::ChannelSamples> channels) noexcept;  // At least one.

  void reset() noexcept;
  void reset(std::size_t channel) noexcept;
  [[nodiscard]] float stored_energy(std::size_t channel) const noexcept;

 private:
  struct Part {
    dsp::WarpedLattice lattice;
    std::vector<float> last_inputs;  // Of each channel.
  };

  void tilt(std::span<float> samples, float& last_input) const noexcept;

  std::size_t channels_;
  SplitGain gain_;
  Resonators resonators_;
  std::optional<Reverberator> reverberator_;
  std::vector<Part> parts_;
  float tilt_ = 0;
};

}  // namespace morph::body
