#include "engine/files/sampler_chunk.hpp"

#include "engine/base/error.hpp"
#include "engine/files/formats/sndfile_stream.hpp"
#include "engine/files/input_file.hpp"

namespace morph::files {
namespace {

struct WholeFileStream final : SndfileStream {
  explicit WholeFileStream(const std::filesystem::path& path) : file(path) {
    length = static_cast<sf_count_t>(file.size());
  }

  sf_count_t read(std::span<char> bytes) noexcept override {
    return std::max<sf_count_t>(0, file.read_into(offset, bytes));
  }

  InputFile file;
};

}  // namespace

SamplerChunk read_sampler_chunk(const std::filesystem::path& path) try {
  WholeFileStream stream(path);
  const std::string mark = stream.file.read(0, 4);
  if (mark != "RIFF" && mark != "FORM") return {};
  SF_INFO info{};
  const SndfileHandle handle = stream.open(SFM_READ, info);
  SF_INSTRUMENT found{};
  if (!handle.file || sf_command(handle.file.get(), SFC_GET_INSTRUMENT, &found, sizeof found) != SF_TRUE) return {};

  SamplerChunk chunk{.sample_rate = static_cast<double>(info.samplerate)};
  // Key 0 is what a writer leaves that does not know.
  if (const int key = static_cast<unsigned char>(found.basenote); key > 0 && key <= 127) chunk.key = key;
  const auto& loop = found.loops[0];
  if (found.loop_count > 0 && loop.mode != SF_LOOP_NONE && loop.start < loop.end && loop.start < info.frames) {
    chunk.loop_start = loop.start;
    chunk.loop_end = static_cast<double>(std::min<sf_count_t>(loop.end, info.frames));
  }
  return chunk;
} catch (const Error&) {
  return {};
}

}  // namespace morph::files
