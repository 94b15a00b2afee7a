#include "engine/node/sounds.hpp"

#include <catch2/catch.hpp>

#include "tests/support/folders.hpp"

namespace morph::node {

TEST_CASE("channel, start and end choose the same part of a file and of a sound in memory") {
  const auto audio = std::make_shared<files::Audio>(files::Audio{{{}, {}}, 8000});
  for (int i = 0; i < 16000; ++i) {
    audio->channels[0].push_back(0);
    audio->channels[1].push_back(static_cast<float>(i) / 16384);
  }
  const test::TempFolder folder;
  files::write_wav(folder / "take.wav", *audio);
  const LoadOptions options{{{"channel", 2.0}, {"start", 0.25}, {"end", 1.5}}};
  const files::Recording recording = GENERATE(false, true)
                                         ? open_sounds(folder / "take.wav", options, {}).recordings.at(0)
                                         : files::Recording("take.wav", audio, selection_of(options));
  CHECK(recording.channels() == 2);
  const files::Audio part = recording.read();
  REQUIRE(part.channels.size() == 1);
  CHECK(part.channels[0] == std::vector(audio->channels[1].begin() + 2000, audio->channels[1].begin() + 12000));
  CHECK_THROWS_WITH(recording.read({.channel = 3}), Catch::Contains("take.wav\" has no channel 3"));
  CHECK_THROWS_WITH(recording.read({.start_seconds = 5}), Catch::Contains("leaves nothing"));
}

}  // namespace morph::node
