#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "engine/graph/slot.hpp"

namespace morph::graph {

// The gain of one connection, which lasts from plan to plan.
struct Fader {
  modulation::Ramp gain;
  std::atomic<bool> closed = false;  // Set by the audio thread once a connection that was ended has faded out.
};

// The graph as the audio thread runs it: slots in an order in which each one's sources come first.
// Compiled, and in the end freed, on the control thread.
struct Plan {
  struct Feed {
    const float* from;
    const Slot* source;  // Null for an input of the engine.
    float* to;
    float gain;
    bool closing;
    std::shared_ptr<Fader> fader;
  };

  struct Step {
    std::shared_ptr<Slot> slot;
    std::vector<Feed> feeds;
  };

  std::vector<Step> steps;
  std::vector<Feed> output_feeds;

  // Starts every fade that the change from the plan before calls for. Audio thread.
  void begin(Frame now, Frame fade, std::optional<Frame> crossfade) const noexcept;

  // Runs one slice, and adds it to the buffers that `output_feeds` lead to. Audio thread.
  void run(Frame start, std::size_t frames, Scratch& scratch) const noexcept;
};

}  // namespace morph::graph
