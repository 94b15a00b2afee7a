#include "engine/files/audio_file.hpp"

#include <sndfile.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <catch2/catch.hpp>
#include <cmath>
#include <csignal>

#include "engine/files/audio_writer.hpp"
#include "tests/engine/files/encoded.hpp"
#include "tests/support/folders.hpp"

namespace morph::files {
namespace {

using Catch::Contains;

TEST_CASE("a written WAV reads back exactly, whole or in part, and holds no time of day") {
  const test::TempFolder folder;
  const Audio audio{{sine(440, 8000, 8000), sine(100, 8000, 8000)}, 8000};
  const auto path = folder / "a.wav";
  write_wav(path, audio);
  CHECK(read_audio(path).channels == audio.channels);
  CHECK(test::read_bytes(path).starts_with("RIFF"));
  CHECK(test::read_bytes(path).find("PEAK") == std::string::npos);
  CHECK(read_audio(path, {.channel = 2, .start_seconds = 0.25, .end_seconds = 0.5}).channels ==
        std::vector<std::vector<float>>{{&audio.channels[1][2000], &audio.channels[1][4000]}});
  CHECK(mix_to_mono({{{1, 0}, {0.5, -1}}, 8000}) == std::vector<float>{0.75, -0.5});
  CHECK_THROWS_WITH(read_audio(path, {.channel = 3}), Contains("no channel 3"));
  CHECK_THROWS_WITH(read_audio(path, {.start_seconds = 2}), Contains("1.000 s long"));
  CHECK_THROWS_WITH(read_audio(path, {.limit = {.seconds = 0.99}}), Contains("longer than the limit"));
  CHECK_THROWS_WITH(read_audio(path, {.limit = {.decoded_bytes = 63999}}), Contains("more than the limit"));
  CHECK_NOTHROW(read_audio(path, {.limit = {.seconds = 1, .decoded_bytes = 64000}}));
}

TEST_CASE("each kind of bad audio file is named") {
  const test::TempFolder folder;
  REQUIRE(mkfifo((folder / "pipe").c_str(), 0600) == 0);
  constexpr int kFloat = SF_FORMAT_WAV | SF_FORMAT_FLOAT;
  CHECK_THROWS_WITH(read_audio(folder / "missing"), Contains("does not exist"));
  CHECK_THROWS_WITH(read_audio(folder.path()), Contains("is a folder"));
  CHECK_THROWS_WITH(read_audio(folder / "pipe"), Contains("is a pipe"));
  CHECK_THROWS_WITH(read_audio(folder.write("a", "")), Contains("is empty"));
  CHECK_THROWS_WITH(read_audio(folder.write("a.au", std::string(999, 'x'))), Contains("headerless"));
  CHECK_THROWS_WITH(decoded(encoded(kFloat, {})), Contains("no audio frames"));
  CHECK_THROWS_WITH(decoded(encoded(kFloat, {0, NAN})), Contains("not finite"));
  CHECK_THROWS_WITH(refuse_silence(std::vector<float>(9), "a"), Contains("is silent"));
  CHECK_THROWS_WITH(AudioWriter(folder / "pipe", wav_format(), 1, 8000), Contains("not a regular file"));
}

TEST_CASE("a streamed WAV with a placeholder for its length is read to its end") {
  auto bytes = encoded(SF_FORMAT_WAV | SF_FORMAT_PCM_16, sine(440, 48000, 5000));
  const std::string length(GENERATE(as<const char*>{}, "\0\0\0\0", "\xff\xff\xff\xff", "\0\xf0\xff\x7f", "\0\0\0\x80"),
                           4);
  bytes.replace(4, 4, length).replace(bytes.find("data") + 4, 4, length);
  CHECK(decoded(bytes).frames() == 5000);
  CHECK(decoded(bytes).warnings.empty());
}

TEST_CASE("a write that fails leaves the old file and nothing else") {
  const test::TempFolder folder;
  const auto path = folder.write("a.wav", "old");
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight{10000, usual.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  CHECK_THROWS_WITH(write_wav(path, {{sine(440, 8000, 8000)}, 8000}), Contains("cannot be written: File too large"));
  setrlimit(RLIMIT_FSIZE, &usual);
  CHECK(test::read_bytes(path) == "old");
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);
}

TEST_CASE("rate conversion keeps length, time and pitch, whole or streamed") {
  const test::TempFolder folder;
  const auto source = sine(1000, 44100, 44100);
  write_wav(folder / "a.wav", {{source, source}, 44100});
  AudioReader reader(folder / "a.wav", 48000);
  std::vector<float> streamed;
  std::vector<float> piece(2 * 101);
  while (const auto frames = reader.read(piece)) {
    for (std::size_t i = 0; i < frames; ++i) streamed.push_back(piece[2 * i + 1]);
  }
  const auto ideal = sine(1000, 48000, 48000);
  for (const auto& result : {streamed, resample(source, 44100, 48000)}) {
    REQUIRE(result.size() == ideal.size());
    float worst = 0;
    for (std::size_t i = 500; i < 47500; ++i) worst = std::max(worst, std::abs(result[i] - ideal[i]));
    CHECK(worst < 1e-5);
  }
}

TEST_CASE("every real recording reads, with no warning") {
  if (test::skip_without_recordings()) return;
  for (const auto* group : {"bodies", "formats", "notes", "phrases"}) {
    for (const auto& entry : std::filesystem::directory_iterator(test::recording(group))) {
      if (entry.path().extension() == ".sdif" || entry.path().extension() == ".raw") continue;
      CAPTURE(entry.path());
      CHECK(read_audio(entry.path()).warnings.empty());
    }
  }
}

}  // namespace
}  // namespace morph::files
