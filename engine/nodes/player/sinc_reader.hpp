#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "engine/nodes/player/playhead.hpp"
#include "engine/nodes/player/sound.hpp"

namespace morph::player {

// Reads a sound between its samples, at any speed, by band-limited interpolation (Smith and Gossett 1984). It keeps no
// history, so the speed may change at every frame and a voice may start anywhere. Made on a loader; audio thread from
// then on.
class SincReader {
 public:
  // With a Kaiser window this long, the response is flat to 0.45 of the lower sample rate and closed from 0.55.
  static constexpr int kZeroCrossings = 32;

  explicit SincReader(const Sound& sound);

  // Left and right at `place`, for a playhead that moves `stride` frames of the sound in one of the engine. The work
  // grows with a stride over 1. On a sample at a stride up to 1, the result is that sample exactly.
  [[nodiscard]] std::array<float, 2> read(const Playhead& place, double stride, bool looped) const noexcept;

 private:
  struct Knot {
    float value;
    float slope;
  };

  [[nodiscard]] static std::span<const Knot> shared_kernel();

  const Sound& sound_;
  std::span<const Knot> kernel_;
};

}  // namespace morph::player
