#pragma once

#include <span>

#include "engine/graph/build.hpp"
#include "engine/node/panning.hpp"

namespace morph::graph {

// Applies `pan` to the outputs of a node that plays no notes: it balances two, and turns a ring. Audio thread.
class OutputPanner {
 public:
  // `spare` has a buffer for each output.
  void process(const modulation::Signal& pan, Frame start, std::size_t frames, std::span<float* const> outputs,
               std::span<Buffer> spare) noexcept;

 private:
  bool has_run_ = false;
  float from_ = 0;  // Across the present step.
  float to_ = 0;
};

}  // namespace morph::graph
