#include <catch2/catch.hpp>

#include "engine/analysis/pitch.hpp"
#include "server/offline/render.hpp"
#include "tests/live/trials.hpp"

namespace morph::test {

// All that moves has a period of one second, so the last second of the day must be like an early one.
TEST_CASE("24 hours offline", "[offline]") {
  constexpr std::size_t kSecond = 48000;
  constexpr std::size_t kDay = 24 * 3600;
  constexpr std::size_t kChannels = 4;
  const TempFolder folder;
  std::string score;
  for (const std::string& line : drone_lines(folder)) score += "0 " + line + "\n";
  score += R"(0 /graph/disconnect drone out
              0 /graph/connect drone:1 out:1
              0 /node/drone/gain/lfo 3 -12 0
              0 /graph/connect drone:1 wood
              0 /graph/connect wood out:2 -20
              0 /node/wood/alpha/path 1 0.3333 0 0.6667 loop
              0 /graph/add lead tone reed
              0 /graph/connect lead out:3
              0 /node/lead/note 69 80
              0 /graph/add keys string
              0 /graph/connect keys out:4
              3.5 /node/keys/note 60 100 0.1
              86399.5 /node/keys/note 60 100 0.1)";

  using Second = std::array<std::vector<float>, kChannels>;
  Second early;
  Second late;
  std::size_t frame = 0;
  server::RenderJob job{.config = {.jack = {.outputs = kChannels}},
                        .score = server::parse_score(score, "day.score"),
                        .block = kSecond / 10,
                        .seconds = kDay};
  job.write = [&](std::span<const float> samples) {
    const std::size_t second = std::exchange(frame, frame + samples.size() / kChannels) / kSecond;
    if (second != 3 && second != kDay - 1) return;
    for (std::size_t i = 0; i < samples.size(); ++i) (second == 3 ? early : late)[i % kChannels].push_back(samples[i]);
  };
  REQUIRE(server::render(job) == Frame{kDay * kSecond});

  const auto change_db = [&](std::size_t channel) {
    double signal = 0;
    double change = 0;
    for (std::size_t i = 0; i < kSecond; ++i) {
      signal += std::pow(early[channel].at(i), 2);
      change += std::pow(early[channel].at(i) - late[channel].at(i), 2);
    }
    return 10 * std::log10(change / signal);
  };
  const auto onset = [](const std::vector<float>& note) {
    return std::ranges::find_if(note, [](float sample) { return sample != 0; }) - note.begin();
  };
  const double cents = 1200 * std::log2(analysis::estimate_pitch(late[2], kSecond).hz / 440);
  fmt::print("After a day: a loop under an LFO differs by {:.0f} dB, and through a body on a path by {:.0f} dB\n",
             change_db(0), change_db(1));
  fmt::print("A held tone is {:.2f} cents off, and a timed note {} frames\n", cents, onset(late[3]) - onset(early[3]));
  CHECK(change_db(0) < -100);
  CHECK(change_db(1) < -80);
  CHECK(std::abs(cents) < 5);
  CHECK(onset(early[3]) < Frame{kSecond});
  CHECK(onset(late[3]) == onset(early[3]));
}

}  // namespace morph::test
