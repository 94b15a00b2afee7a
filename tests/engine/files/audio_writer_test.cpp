#include "engine/files/audio_writer.hpp"

#include <catch2/catch.hpp>

#include "tests/engine/files/encoded.hpp"

namespace morph::files {
namespace {

using Catch::Contains;

// Returns whether it clipped.
bool write_named(const std::filesystem::path& path, const std::vector<float>& samples) {
  AudioWriter writer(path, output_format(path, 1, 48000), 1, 48000);
  writer.write(samples);
  writer.finish();
  return writer.has_clipped();
}

TEST_CASE("an output is in the format that its name says, in any letter case") {
  const auto [name, mark, most_error] = GENERATE(table<std::string, std::string, double>({
      {"a.wav", "WAVE", 0},
      {"a", "WAVE", 0},
      {"a.take2", "WAVE", 0},
      {"a.flac", "fLaC", 1e-6},
      {"a.FLAC", "fLaC", 1e-6},
      {"a.aiff", "AIFF", 1e-6},
      {"a.Aif", "AIFF", 1e-6},
      {"a.aifc", "AIFC", 0},
      {"a.caf", "caff", 0},
      {"a.w64", "riff", 0},
      {"a.au", ".snd", 0},
      {"a.ogg", "vorbis", 0.05},
      {"a.opus", "OpusHead", 0.05},
      {"a.mp3", "Xing", 0.05},
  }));
  CAPTURE(name);
  const test::TempFolder folder;
  const std::vector<float> samples = sine(440, 48000, 24000);
  CHECK_FALSE(write_named(folder / name, samples));
  const std::string head = test::read_bytes(folder / name).substr(0, 100);
  CHECK(head.find(mark) != std::string::npos);
  CHECK(head.find("PEAK") == std::string::npos);  // It would hold the time of day.
  const Audio audio = read_audio(folder / name);
  REQUIRE(audio.frames() == samples.size());
  CHECK(audio.warnings.empty());
  CHECK(worst_difference(std::span(audio.channels[0]).subspan(4000, 16000), std::span(samples).subspan(4000, 16000)) <=
        most_error);
}

TEST_CASE("samples beyond full scale are clipped, and never wrap, unless the format is of floats") {
  const test::TempFolder folder;
  const std::vector<float> loud{1.5F, -1.5F, 1, -1};
  for (const char* name : {"a.flac", "a.aiff"}) {
    CHECK(write_named(folder / name, loud));
    CHECK(worst_difference(read_audio(folder / name).channels[0], std::vector<float>{1, -1, 1, -1}) < 1e-6);
  }
  CHECK_FALSE(write_named(folder / "a.caf", loud));
  CHECK(read_audio(folder / "a.caf").channels[0] == loud);
}

TEST_CASE("a format that cannot be written, or cannot hold the sound, is refused by name") {
  CHECK_THROWS_WITH(output_format("a.m4a", 1, 48000), Contains("\"a.m4a\" names M4A") && Contains(".flac"));
  CHECK_THROWS_WITH(output_format("a.WMA", 1, 48000), Contains("names WMA"));
  CHECK_THROWS_WITH(output_format("a.sdif", 1, 48000), Contains("names SDIF"));
  CHECK_THROWS_WITH(output_format("a.mp3", 3, 48000), Contains("3 channels, and MP3 holds at most 2"));
  CHECK_THROWS_WITH(output_format("a.opus", 2, 44100), Contains("44100 Hz") && Contains("48000"));
  CHECK_THROWS_WITH(output_format("a.ogg", 2, 384000), Contains("up to 192000"));
}

}  // namespace
}  // namespace morph::files
