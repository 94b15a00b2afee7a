// How a signal is placed among a node's channels. Audio thread.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "engine/modulation/time.hpp"

namespace morph::node {

// Places and gains are read at the frames that are multiples of this, and move in straight lines in between.
inline constexpr Frame kPanStep = 64;

// The `pan` that goes once round a ring.
inline constexpr float kFullTurn = 2;
[[nodiscard]] constexpr bool is_ring(std::size_t channels) noexcept { return channels > 2; }

// The same place on a ring as `pan`, but within half a turn of `target`.
[[nodiscard]] inline float nearest_turn(float pan, float target) noexcept {
  return target + std::remainder(pan - target, kFullTurn);
}

// A signal's gain in each of two channels.
struct Panned {
  std::array<std::size_t, 2> channels{};
  std::array<float, 2> gains{};

  bool operator==(const Panned&) const = default;
};

// A mono signal, at equal power between the two channels nearest to `pan`.
[[nodiscard]] Panned pan_between(float pan, std::size_t channels, float gain = 1) noexcept;

// One channel of a signal that has as many as the node. Two are balanced, at the power that they had if they were
// alike, and more are turned round the ring. A `pan` of 0 changes nothing.
[[nodiscard]] Panned turn_channel(std::size_t channel, float pan, std::size_t channels, float gain = 1) noexcept;

// Adds `samples`, which start at the frame `start`, to `outputs` from `offset` on. The gains go from `from` to `to`
// across a step; unless those are equal, the samples lie within one.
void add_panned(std::span<const float> samples, Frame start, const Panned& from, const Panned& to,
                std::span<float* const> outputs, std::size_t offset) noexcept;

// Calls `visit(done, count)` for each stretch of `frames` from `start` on that lies within one step.
template <typename Visit>
void for_each_pan_step(Frame start, std::size_t frames, Visit&& visit) noexcept {
  for (std::size_t done = 0; done < frames;) {
    const auto left = static_cast<std::size_t>(kPanStep - (start + static_cast<Frame>(done)) % kPanStep);
    const std::size_t count = std::min(left, frames - done);
    visit(done, count);
    done += count;
  }
}

}  // namespace morph::node
