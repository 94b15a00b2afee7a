#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace morph::files {

inline constexpr int kMinSampleRate = 1000;
inline constexpr int kMaxSampleRate = 1'536'000;

// An audio file, whose format is told by its content, as interleaved floats. Streams that were joined play in a row, at
// the highest of their rates and channel counts. A file that lacks some of its sound gives the rest, and a warning.
// Any other fault is an Error that names the file. Never on the audio thread.
class Decoder {
 public:
  explicit Decoder(const std::filesystem::path& path);
  ~Decoder();

  // The path in quotes, for messages.
  [[nodiscard]] const std::string& name() const noexcept;
  [[nodiscard]] std::size_t channels() const noexcept;
  [[nodiscard]] double sample_rate() const noexcept;

  // A streamed FLAC does not know its length, and a damaged file may end before this.
  [[nodiscard]] std::optional<std::int64_t> frames() const noexcept;

  // Moves on to `frame`, or to the end if that comes first.
  void skip_to(std::int64_t frame);

  // Returns the frames read, which fill `interleaved` except at the end. All samples are finite.
  std::size_t read(std::span<float> interleaved);

  // What is missing. Each names the file. Some faults show only once reading has reached them.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace morph::files
