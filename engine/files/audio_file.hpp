// Recordings, whole or as a stream. Everything here throws Error, and none of it runs on the audio thread.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/files/decoder.hpp"
#include "engine/files/resampler.hpp"

namespace morph::files {

struct Audio {
  std::vector<std::vector<float>> channels;  // All of one length.
  double sample_rate = 0;
  std::vector<std::string> warnings;  // What its file lacks. Whoever reads a user's file passes them on.

  [[nodiscard]] std::size_t frames() const noexcept { return channels.empty() ? 0 : channels.front().size(); }
  [[nodiscard]] double seconds() const noexcept { return static_cast<double>(frames()) / sample_rate; }
};

// The most that may be selected from a file.
struct SizeLimit {
  double seconds = std::numeric_limits<double>::infinity();
  std::uint64_t decoded_bytes = std::uint64_t{1} << 30;
};

inline constexpr SizeLimit kAnalysisLimit{.seconds = 600};
inline constexpr SizeLimit kPlayerLimit{};

struct Selection {
  std::optional<int> channel;  // Counted from 1. All channels if there is none.
  std::optional<double> start_seconds;
  std::optional<double> end_seconds;  // May lie past the file's end.
  SizeLimit limit = kAnalysisLimit;
  std::size_t max_channels = std::numeric_limits<std::size_t>::max();  // Any further channels are left out.
};

// Gives at least one frame, and only finite samples.
[[nodiscard]] Audio read_audio(const std::filesystem::path& path, const Selection& selection = {});

// The same from memory. `name` stands for the sound in messages.
[[nodiscard]] Audio select_audio(const Audio& whole, std::string_view name, const Selection& selection);

void write_wav(const std::filesystem::path& path, const Audio& audio);

// The mean of the channels.
[[nodiscard]] std::vector<float> mix_to_mono(const Audio& audio);

// Throws an Error that names `path` if the samples, any constant offset aside, stay under -120 dBFS.
void refuse_silence(std::span<const float> samples, const std::filesystem::path& path);

// The same, if every channel does.
void refuse_silence(const Audio& audio, const std::filesystem::path& path);

// Streams a file of any length in little memory.
class AudioReader {
 public:
  // Converts to `sample_rate`, if one is given.
  explicit AudioReader(const std::filesystem::path& path, std::optional<double> sample_rate = {});

  [[nodiscard]] std::size_t channels() const noexcept { return decoder_.channels(); }
  [[nodiscard]] double sample_rate() const noexcept { return sample_rate_; }

  // The length as far as the header tells, for showing progress. Only `read` knows where the file ends.
  [[nodiscard]] std::optional<double> seconds() const noexcept;

  // Returns the frames read. They fill `interleaved` except at the end, where the rest is set to zero.
  std::size_t read(std::span<float> interleaved);

  // What the file lacks, as far as it has been read.
  [[nodiscard]] std::vector<std::string> warnings() const { return decoder_.warnings(); }

 private:
  Decoder decoder_;
  double sample_rate_;
  std::optional<PullResampler> resampler_;
};

}  // namespace morph::files
