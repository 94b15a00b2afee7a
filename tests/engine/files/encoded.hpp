// Audio files made in memory, for the tests to take apart.
#pragma once

#include <sndfile.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>
#include <span>
#include <string>
#include <vector>

#include "engine/files/audio_file.hpp"
#include "tests/support/folders.hpp"

namespace morph::files {

inline constexpr int kMp3 = SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III;
inline constexpr int kVorbis = SF_FORMAT_OGG | SF_FORMAT_VORBIS;
inline constexpr int kOpus = SF_FORMAT_OGG | SF_FORMAT_OPUS;
inline constexpr int kFlac = SF_FORMAT_FLAC | SF_FORMAT_PCM_16;

inline std::vector<float> sine(double hz, double rate, std::size_t frames) {
  std::vector<float> samples(frames);
  for (std::size_t i = 0; i < frames; ++i) samples[i] = 0.5 * std::sin(2 * std::numbers::pi * hz * i / rate);
  return samples;
}

// Every channel gets the same samples.
inline std::string encoded(int format, const std::vector<float>& samples, int rate = 48000, int channels = 1) {
  const test::TempFolder folder;
  SF_INFO info{.samplerate = rate, .channels = channels, .format = format};
  SNDFILE* file = sf_open((folder / "a").c_str(), SFM_WRITE, &info);
  REQUIRE(file != nullptr);
  std::vector<float> interleaved;
  for (const float sample : samples) interleaved.insert(interleaved.end(), channels, sample);
  sf_write_float(file, interleaved.data(), interleaved.size());
  sf_close(file);
  return test::read_bytes(folder / "a");
}

// By way of a file called "take".
inline Audio decoded(const std::string& bytes, const Selection& selection = {}) {
  const test::TempFolder folder;
  return read_audio(folder.write("take", bytes), selection);
}

inline float worst_difference(std::span<const float> a, std::span<const float> b) {
  REQUIRE(a.size() == b.size());
  float worst = 0;
  for (std::size_t i = 0; i < a.size(); ++i) worst = std::max(worst, std::abs(a[i] - b[i]));
  return worst;
}

}  // namespace morph::files
