// Audio files, whose frames, pages and chunks we find ourselves before a library decodes them.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "engine/base/error.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/files/audio_writer.hpp"
#include "tests/fuzz/target.hpp"
#include "tests/support/folders.hpp"

namespace morph::fuzz {
namespace {

bool run_audio(std::string_view input) {
  static const int kFile = memfd_create("audio", 0);
  expect(ftruncate(kFile, 0) == 0 && pwrite(kFile, input.data(), input.size(), 0) == std::ssize(input),
         "the input can be written");
  files::Audio audio;
  try {
    audio = files::read_audio(fmt::format("/proc/self/fd/{}", kFile), {.end_seconds = 1});
  } catch (const Error& error) {
    return refused(error);
  }
  for (const std::vector<float>& channel : audio.channels) {
    expect(!channel.empty() && channel.size() == audio.frames(), "every channel has all the frames");
    expect(std::ranges::all_of(channel, [](float sample) { return std::isfinite(sample); }), "samples are finite");
  }
  for (const std::string& warning : audio.warnings) refused(std::runtime_error(warning));
  return true;
}

std::vector<std::string> audio_seeds() {
  const test::TempFolder folder;
  std::vector<float> note(160);
  for (std::size_t i = 0; i < note.size(); ++i) note[i] = 0.5F * std::sin(0.3F * static_cast<float>(i));
  std::vector<std::string> seeds;
  for (const char* name : {"a.wav", "a.aiff", "a.flac", "a.opus", "a.mp3"}) {
    files::AudioWriter writer(folder / name, files::output_format(name, 1, 8000), 1, 8000);
    writer.write(note);
    writer.finish();
    seeds.push_back(test::read_bytes(folder / name) + test::read_bytes(folder / name));
  }
  return seeds;
}

}  // namespace

Target audio_target() { return {run_audio, audio_seeds}; }

}  // namespace morph::fuzz
