#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "engine/modulation/signal.hpp"
#include "engine/node/chain.hpp"
#include "engine/node/note.hpp"
#include "engine/node/note_followers.hpp"

namespace morph::node {

inline constexpr std::size_t kMaxInputs = 8;

// The signals that go into and come out of one build of a node.
struct Layout {
  std::size_t inputs = 0;          // Separate inputs, up to kMaxInputs. Users call them a, b and so on.
  std::size_t input_channels = 1;  // Of each input, up to kMaxChannels.
  std::size_t outputs = 1;         // Channels, up to kMaxChannels.
  Frame delay = 0;                 // How late the outputs are. The engine delays other paths to match.

  bool operator==(const Layout&) const = default;
};

// What a node gets for one slice of 1 to kMaxSlice frames.
//
// Slices are cut wherever a period ends or a command lands. For the output not to depend on that, a node does its
// control-rate work where `start + i` is a multiple of its own interval, which should divide kMaxSlice.
struct Block {
  Frame start = 0;
  std::size_t frames = 0;
  std::span<const float* const> inputs;            // Every channel of input a, then of b. All samples are finite.
  std::span<float* const> outputs;                 // They arrive zeroed.
  std::span<const modulation::Signal> parameters;  // In the order of the type's table.
  const Chain& chain;
  const ParameterMap& map;
  const NoteFollowers& followers;
  bool keys_moved = false;  // A key went down or came up at the first frame.

  [[nodiscard]] std::span<const float> input(std::size_t index) const noexcept { return {inputs[index], frames}; }
  [[nodiscard]] std::span<float> output(std::size_t channel) const noexcept { return {outputs[channel], frames}; }

  // A morph's alpha at a frame of the slice. A voice asks its NoteControls instead.
  [[nodiscard]] float alpha(std::size_t frame) const noexcept { return parameters[map.alpha().row.value_or(0)][frame]; }

  // The same for one part of the sound: with the parameter at `offset_row` added, and still within alpha's range.
  [[nodiscard]] float alpha_plus(std::size_t offset_row, std::size_t frame) const noexcept {
    return std::clamp(alpha(frame) + parameters[offset_row][frame], map.alpha().min, map.alpha().max);
  }
};

}  // namespace morph::node
