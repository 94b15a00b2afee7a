#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/dsp/warped_lattice.hpp"
#include "engine/nodes/body/realtime/body_morph.hpp"
#include "engine/nodes/body/realtime/resonators.hpp"
#include "engine/nodes/body/realtime/split_gain.hpp"

namespace morph::body {

// The signal's way through a body: modes, lattices and reverberator, in cascade. Made on a loader; audio thread from
// then on.
class BodyFilter {
 public:
  BodyFilter(const BodyMorph& morph, double sample_rate);

  void tune(const BodyMorph& morph, int glide_frames) noexcept;
  void set_gain(float gain, int glide_frames) noexcept;
  void damp(float factor) noexcept;  // Scales what is ringing, but for the tail.
  void process(std::span<const float> input, std::span<float> output) noexcept;

  void reset() noexcept;
  [[nodiscard]] float stored_energy() const noexcept;

 private:
  struct Part {
    dsp::WarpedLattice lattice;
    float last_input = 0;
  };

  SplitGain gain_;
  Resonators resonators_;
  std::optional<Reverberator> reverberator_;
  std::vector<Part> parts_;
  float tilt_ = 0;
};

}  // namespace morph::body
