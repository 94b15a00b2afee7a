#include "engine/files/formats/audio_header.hpp"

#include <algorithm>
#include <string_view>

namespace morph::files {
namespace {

// A program that writes to a pipe cannot know the length, and puts a number near the largest in its place: ffmpeg
// 2^32 - 1, arecord 2^31, and sox a little under 2^31 in WAV and about 0x7f000000 in AIFF.
bool is_placeholder(std::uint64_t length) {
  const auto near = [&](std::uint64_t mark) { return length >= mark - 0x10000 && length <= mark + 0x100; };
  return near(0x7f000000) || near(0x80000000) || near(0xffffffff) || length >= 0x7fff'ffff'ffff'0000;
}

bool overruns(const InputFile& file, std::uint64_t start, std::uint64_t length) {
  return !is_placeholder(length) && length > file.size() - std::min(start, file.size());
}

struct ChunkLayout {
  std::string_view audio_name = "data";
  bool big_endian = false;
  std::size_t first = 12;
  std::size_t name_bytes = 4;
  std::size_t length_bytes = 4;
  std::size_t alignment = 2;
  bool length_counts_header = false;
};

struct AudioChunk {
  std::uint64_t body = 0;
  std::uint64_t length = 0;  // As the header states it.
  bool is_mpeg = false;
};

// Whether a chunk, and not samples, follows an audio chunk that claims to be empty.
bool is_chunk_at(const InputFile& file, std::uint64_t offset) {
  const auto header = file.read(offset, 8);
  return header.size() == 8 && std::ranges::all_of(header.substr(0, 4), [](char c) { return c >= ' ' && c <= '~'; }) &&
         unsigned_from(header.substr(4), false) <= file.size() - offset;
}

// Takes the body of a WAV's format chunk.
bool names_mpeg(const InputFile& file, std::uint64_t body, bool big_endian) {
  constexpr std::uint64_t kLayers1And2 = 0x50, kLayer3 = 0x55, kExtensible = 0xfffe;
  std::uint64_t tag = unsigned_from(file.read(body, 2), big_endian);
  if (tag == kExtensible) tag = unsigned_from(file.read(body + 24, 2), big_endian);
  return tag == kLayers1And2 || tag == kLayer3;
}

std::optional<AudioChunk> find_audio_chunk(const InputFile& file, std::uint64_t start, const ChunkLayout& layout) {
  constexpr int kMaxChunks = 4096;
  const std::size_t header_bytes = layout.name_bytes + layout.length_bytes;
  std::optional<std::uint64_t> long_length;  // RF64 keeps the audio's length in a chunk of its own.
  bool is_mpeg = false;
  std::uint64_t offset = start + layout.first;
  for (int chunk = 0; chunk < kMaxChunks; ++chunk) {
    const auto header = file.read(offset, header_bytes);
    if (header.size() < header_bytes) break;
    const std::uint64_t body = offset + header_bytes;
    std::uint64_t length = unsigned_from(header.substr(layout.name_bytes), layout.big_endian);
    if (layout.length_counts_header) length -= std::min(length, std::uint64_t{header_bytes});

    if (header.starts_with("ds64")) long_length = unsigned_from(file.read(body + 8, 8), false);
    if (header.starts_with("fmt ")) is_mpeg = names_mpeg(file, body, layout.big_endian);
    if (header.starts_with(layout.audio_name)) return AudioChunk{body, long_length.value_or(length), is_mpeg};
    if (length > file.size()) break;
    offset = body + (length + layout.alignment - 1) / layout.alignment * layout.alignment;
  }
  return std::nullopt;
}

std::optional<ChunkLayout> chunk_layout_of(std::string_view mark) {
  if (mark == "RIFF" || mark == "RF64") return ChunkLayout{};
  if (mark == "RIFX") return ChunkLayout{.big_endian = true};
  if (mark == "FORM") return ChunkLayout{.audio_name = "SSND", .big_endian = true};
  if (mark == "caff") return ChunkLayout{.big_endian = true, .first = 8, .length_bytes = 8, .alignment = 1};
  if (mark != "riff") return std::nullopt;
  return ChunkLayout{.first = 40, .name_bytes = 16, .length_bytes = 8, .alignment = 8, .length_counts_header = true};
}

}  // namespace

HeaderFindings inspect_audio_header(const InputFile& file, std::uint64_t start) {
  const auto head = file.read(start, 12);
  if (head.size() < 12) return {};
  const std::string mark = head.substr(0, 4);
  if (mark == ".snd") {
    return {overruns(file, start + unsigned_from(head.substr(4, 4), true), unsigned_from(head.substr(8, 4), true))};
  }
  const auto layout = chunk_layout_of(mark);
  auto chunk = layout ? find_audio_chunk(file, start, *layout) : std::nullopt;
  if (!chunk) return {};

  HeaderFindings findings{overruns(file, chunk->body, chunk->length)};
  const std::uint64_t present = file.size() - chunk->body;
  if (mark == "RIFF" && chunk->length == 0 && !is_chunk_at(file, chunk->body)) {
    // Its recorder never went back to fill the length in. libsndfile takes all ones to mean the rest of the file.
    findings.patch = {chunk->body - 4, "\xff\xff\xff\xff"};
    chunk->length = present;
  } else if (mark == "caff" && chunk->length > present) {
    // libsndfile refuses a CAF that promises too much.
    findings.patch.offset = chunk->body - 8;
    for (int shift = 56; shift >= 0; shift -= 8) findings.patch.bytes += static_cast<char>(present >> shift);
  }
  if (chunk->is_mpeg) findings.mpeg = {chunk->body, chunk->body + std::min(chunk->length, present)};
  return findings;
}

}  // namespace morph::files
