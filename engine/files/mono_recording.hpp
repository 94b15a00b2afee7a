// The one channel of a recording that an analysis works on. Throws Error. Never on the audio thread.
#pragma once

#include <string>
#include <vector>

#include "engine/files/recording.hpp"

namespace morph::files {

struct MonoRecording {
  std::vector<float> samples;
  double sample_rate = 0;
  std::vector<std::string> warnings;  // Each names the file, and says what to try.
};

// The mean of the selected channels, or the loudest of them if they cancel. Refuses silence, and warns of clipping.
[[nodiscard]] MonoRecording read_mono(const Recording& recording);

// The same from what has been read. `source` stands for it in messages.
[[nodiscard]] MonoRecording to_mono(const Audio& audio, const std::string& source);

// The index of the channel with the most energy, any constant offset aside.
[[nodiscard]] std::size_t loudest_channel(const Audio& audio);

}  // namespace morph::files
