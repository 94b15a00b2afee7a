// What a WAV or AIFF file tells a sampler about itself. Never on the audio thread.
#pragma once

#include <filesystem>
#include <optional>

namespace morph::files {

struct SamplerChunk {
  std::optional<int> key;  // MIDI.
  double sample_rate = 0;
  double loop_start = 0;  // In frames.
  double loop_end = 0;    // One past; 0 if there is no loop.
};

// Empty for a file that has none, or that cannot be read: reading its sound says why.
[[nodiscard]] SamplerChunk read_sampler_chunk(const std::filesystem::path& path);

}  // namespace morph::files
