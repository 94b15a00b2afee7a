// Which audio format a file's name asks for. Throws Error.
#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string_view>

namespace morph::files {

struct OutputFormat {
  std::string_view name;
  int sndfile_code = 0;
  bool is_float = true;  // Others cannot hold a sample beyond full scale.
  std::size_t most_channels = 1024;
  std::span<const int> sample_rates;  // Empty if there is a range instead.
  int highest_rate = 1'536'000;
};

// 32-bit float WAV, which becomes RF64 only if it outgrows 4 GiB.
[[nodiscard]] const OutputFormat& wav_format() noexcept;

// Whether the extension, in any letter case, is that of an audio format, be it one that can be written or not.
[[nodiscard]] bool names_audio_format(const std::filesystem::path& path);

// WAV if the extension names no format. Refuses one that cannot be written, or cannot hold such a sound.
[[nodiscard]] const OutputFormat& output_format(const std::filesystem::path& path, std::size_t channels,
                                                double sample_rate);

}  // namespace morph::files
