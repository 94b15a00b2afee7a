#pragma once

#include <cstddef>
#include <span>

namespace morph::dsp {

// Samples for one channel of a filter that has several. A list of these names the channels that are to run, each once
// and all for the same number of frames; the others stand still.
struct ChannelSamples {
  std::size_t channel;
  std::span<float> samples;
};

}  // namespace morph::dsp
