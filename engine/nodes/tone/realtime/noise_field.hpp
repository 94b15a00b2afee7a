#pragma once

#include <span>
#include <vector>

#include "engine/node/voice_block.hpp"
#include "engine/nodes/tone/realtime/noise.hpp"

namespace morph::tone {

// The noise of all of a node's voices, among its channels. Each loudspeaker of a ring has a generator, and stereo has
// three: left, middle and right. A voice uses the nearest, so its noise is a point where the note is, and that of notes
// far apart is unrelated. Made on a loader; audio thread from then on.
class NoiseField {
 public:
  NoiseField(std::size_t channels, double sample_rate);

  // A voice has this noise, shared evenly among `parts`, from `first` up to `end` of its block.
  void add(const VoiceNoise& noise, std::span<const node::Aside> parts, const node::VoiceBlock& block,
           std::size_t first, std::size_t end) noexcept;

  // After every voice has been added.
  void render(const Foci& focus, const node::Block& block) noexcept;

  void reset() noexcept;
  [[nodiscard]] bool is_sounding() const noexcept;

 private:
  void add_at(float pan, const VoiceNoise& noise, float share, Frame tick) noexcept;

  std::size_t channels_;
  std::vector<Noise> generators_;  // The first is at a `pan` of 0.
};

}  // namespace morph::tone
