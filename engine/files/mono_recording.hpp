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

}  // namespace morph::files
