#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "engine/modulation/signal.hpp"
#include "engine/node/chain.hpp"
#include "engine/node/note.hpp"
#include "engine/node/parameter_spec.hpp"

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

// Where alpha is in a type's table, and its range.
struct AlphaRow {
  std::size_t row = 0;
  float min = 0;
  float max = 1;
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
  AlphaRow alpha_row;
  bool keys_moved = false;  // A key went down or came up at the first frame.

  [[nodiscard]] std::span<const float> input(std::size_t index) const noexcept { return {inputs[index], frames}; }
  [[nodiscard]] std::span<float> output(std::size_t channel) const noexcept { return {outputs[channel], frames}; }

  // A morph's alpha at a frame of the slice. A voice passes its note's values, and gets the note's own if it has one.
  [[nodiscard]] float alpha(std::size_t frame, const NoteValues& own = {}) const noexcept {
    return own.alpha ? within_range(*own.alpha) : parameters[alpha_row.row][frame];
  }

  // The same for one part of the sound: with the parameter at `offset_row` added, and still within alpha's range.
  [[nodiscard]] float alpha_plus(std::size_t offset_row, std::size_t frame, const NoteValues& own = {}) const noexcept {
    return within_range(alpha(frame, own) + parameters[offset_row][frame]);
  }

 private:
  [[nodiscard]] float within_range(float value) const noexcept {
    return std::clamp(value, alpha_row.min, alpha_row.max);
  }
};

}  // namespace morph::node
