// The frames of MPEG audio (ISO/IEC 11172-3 and 13818-3), found and counted without decoding. Such a file has no header
// to rely on: tags and padding may lie anywhere, and a length is stated wrongly or not at all. Throws Error.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/files/formats/byte_window.hpp"

namespace morph::files {

// What one run of an encoder wrote.
struct MpegStream {
  std::vector<ByteRange> runs;  // Whole MPEG frames of sound, and nothing else.
  int sample_rate = 0;
  std::size_t channels = 0;
  std::int64_t delay = 0;   // Decoded sample frames that come before the sound.
  std::int64_t frames = 0;  // Sample frames of sound.
};

struct MpegContent {
  std::vector<MpegStream> streams;  // None if the bytes are not MPEG audio.
  bool lacks_start = false;
  bool is_cut_off = false;
  bool is_damaged = false;
};

// Where the content begins, after any ID3v2 tags. That may lie past the file's end.
[[nodiscard]] std::uint64_t skip_id3_tags(const InputFile& file);

[[nodiscard]] bool has_mpeg_header_at(const InputFile& file, std::uint64_t offset);

// Stops once it has more than `most_streams`.
[[nodiscard]] MpegContent find_mpeg_streams(const InputFile& file, ByteRange range, std::size_t most_streams);

}  // namespace morph::files
