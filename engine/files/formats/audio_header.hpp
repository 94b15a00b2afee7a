// libsndfile reads a file that was cut off as if it were a shorter one. This compares what a container promises with
// what is there.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "engine/files/formats/byte_window.hpp"

namespace morph::files {

// Bytes that libsndfile is given in place of the file's own.
struct HeaderPatch {
  std::uint64_t offset = 0;
  std::string bytes;
};

struct HeaderFindings {
  bool is_cut_off = false;
  HeaderPatch patch;              // Mends a length that would keep libsndfile from the audio.
  std::optional<ByteRange> mpeg;  // The audio of a WAV that holds MPEG frames.
};

// Looks into a WAV, RF64, Wave64, AIFF, CAF or AU header at `start`, and finds nothing in other content. Throws Error.
[[nodiscard]] HeaderFindings inspect_audio_header(const InputFile& file, std::uint64_t start);

}  // namespace morph::files
