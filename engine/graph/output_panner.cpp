#include "engine/graph/output_panner.hpp"

#include <algorithm>
#include <utility>

namespace morph::graph {

void OutputPanner::process(const modulation::Signal& pan, Frame start, std::size_t frames,
                           std::span<float* const> outputs, std::span<Buffer> spare) noexcept {
  if (!std::exchange(has_run_, true)) from_ = to_ = pan[0];
  node::for_each_pan_step(start, frames, [&](std::size_t done, std::size_t count) {
    const Frame now = start + static_cast<Frame>(done);
    if (now % node::kPanStep == 0) from_ = std::exchange(to_, pan[done]);
    if ((from_ == 0 && to_ == 0) || outputs.size() == 1) return;
    for (std::size_t channel = 0; channel < outputs.size(); ++channel) {
      std::copy_n(outputs[channel] + done, count, spare[channel].begin());
      std::fill_n(outputs[channel] + done, count, 0.0F);
    }
    for (std::size_t channel = 0; channel < outputs.size(); ++channel) {
      node::add_panned(std::span(spare[channel]).first(count), now, node::turn_channel(channel, from_, outputs.size()),
                       node::turn_channel(channel, to_, outputs.size()), outputs, done);
    }
  });
}

}  // namespace morph::graph
