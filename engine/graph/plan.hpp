#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "engine/graph/cable.hpp"
#include "engine/graph/slot.hpp"

namespace morph::graph {

// The graph as the audio thread runs it: slots in an order in which each one's sources come first.
// Compiled, and in the end freed, on the control thread.
struct Plan {
  struct Feed {
    const float* from;
    const Slot* source;  // Null for an input of the engine.
    float* to;
    float gain;
    bool closing;
    std::shared_ptr<Cable> cable;
  };

  struct Step {
    std::shared_ptr<Slot> slot;
    std::vector<Feed> feeds;

    // One slice. Steps that do not lead to each other share nothing, so threads may run them side by side.
    void run(Frame start, std::size_t frames, Scratch& scratch) const noexcept;
  };

  std::vector<Step> steps;
  std::vector<Feed> output_feeds;
  Frame latency = 0;  // Of every path to the outputs.

  // Starts every fade that the change from the plan before calls for. Audio thread.
  void begin(Frame now, Frame fade, std::optional<Frame> crossfade) const noexcept;

  // Runs one slice, and adds it to the buffers that `output_feeds` lead to. Audio thread.
  void run(Frame start, std::size_t frames, Scratch& scratch) const noexcept;

  // Silences every slot, and what is on its way between them. Audio thread.
  void panic(Frame now) const noexcept;
};

}  // namespace morph::graph
