#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <vector>

#include "engine/node/node_type.hpp"

namespace morph::graph {

// One slice of one channel.
struct alignas(64) Buffer : std::array<float, kMaxSlice> {};

// What a slot gives each of its builds for one slice.
struct Slice {
  Frame start;
  std::size_t frames;
  std::span<const modulation::Signal> parameters;
  const node::ParameterMap& map;
  const node::NoteFollowers& followers;
};

// One build of a node: for one chain, one sample rate and the settings that size it. Made on a loader, attached to a
// slot on the control thread, and the audio thread's from then on.
class Build {
 public:
  Build(const node::NodeType& type, const node::Recipe& recipe)
      : Build(type.make_node(recipe), type.layout(recipe.settings, recipe.sample_rate), recipe.positions) {}
  Build(std::unique_ptr<node::Node> made, const node::Layout& made_for, std::vector<float> positions);

  // Runs one slice, from the slot's inputs into its outputs, which the caller has zeroed.
  void run(const Slice& slice) noexcept;

  // The same for a build that has been replaced: it adds to `outputs`, which are all that the slot has, at its `level`.
  void ring_out(const Slice& slice, std::span<float* const> outputs) noexcept;

  // It rings out into this many channels from now on. Its own are repeated to fill more, and folded into fewer.
  void ring_into(std::size_t channels, Frame now, Frame fade) noexcept;

  std::unique_ptr<node::Node> node;
  node::NotePlayer* player;  // Of that node, or null.
  node::Layout layout;
  node::Chain chain;
  modulation::Ramp feed{1};   // Its share of the slot's input.
  modulation::Ramp level{1};  // Falls only if it has to make way before it has rung out.
  bool keys_moved = false;    // For its next Block.

  // Every buffer that the slot had when this was attached. Those of its own layout come first, in a Block's order.
  std::vector<float*> slot_inputs;
  std::vector<float*> slot_outputs;

  // Set by the audio thread when it will never touch this build again.
  std::atomic<bool> finished = false;

 private:
  void process(const Slice& slice, std::span<float* const> outputs) noexcept;

  std::size_t heard_in_;
  std::size_t was_heard_in_;
  modulation::Ramp changeover_{1};  // From the second of those to the first.
  std::size_t input_count_;
  std::vector<Buffer> spare_;          // For its faded inputs, and then for its outputs as it rings out.
  std::vector<float*> spare_buffers_;  // Into those.
};

}  // namespace morph::graph
