// For this folder's own use: tells an audio file's format from its content, and finds the streams in it.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "engine/files/formats/part_decoder.hpp"

namespace morph::files {

struct AudioPart {
  PartFormat format;
  std::function<std::unique_ptr<PartDecoder>()> open;
};

struct AudioParts {
  std::vector<AudioPart> all;  // At least one, in the order in which they play.
  bool lacks_start = false;
  bool is_cut_off = false;
  bool is_damaged = false;
};

// Throws an Error that says why, if there is no audio that can be read. The result must not outlive `file`.
[[nodiscard]] AudioParts find_audio_parts(const InputFile& file);

}  // namespace morph::files
