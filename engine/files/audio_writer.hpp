#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <span>

#include "engine/files/formats/output_format.hpp"

namespace morph::files {

// Streams audio into a file. The same samples always give the same bytes, except for an Ogg stream's serial number.
// Nothing appears at the path, and a file already there is untouched, until `finish` succeeds. Throws Error. Never on
// the audio thread.
class AudioWriter {
 public:
  AudioWriter(const std::filesystem::path& path, const OutputFormat& format, std::size_t channels, double sample_rate);
  ~AudioWriter();

  // Takes whole frames.
  void write(std::span<const float> interleaved);
  void finish();

  // Whether a sample was beyond full scale, in a format that cannot hold that.
  [[nodiscard]] bool has_clipped() const noexcept;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace morph::files
