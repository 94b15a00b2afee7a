// What the programs do without JACK.
#include <catch2/catch.hpp>

#include <random>

#include "engine/files/audio_file.hpp"
#include "tests/live/process.hpp"

namespace morph::test {
namespace {

using Catch::Matchers::Contains;

constexpr std::string_view kBodyScore =
    "0 /graph/add wood body guitar violin\n0 /graph/connect in:1 wood\n"
    "0 /graph/connect wood out:1\n0 /graph/connect in:2 out:2\n";

// A folder with a stereo in.wav at 44.1 kHz: half a second of noise on the left and a steady 0.25 on the right.
class Workplace : public TempFolder {
 public:
  Workplace() {
    files::Audio audio{{std::vector<float>(22050), std::vector<float>(22050, 0.25F)}, 44100};
    std::minstd_rand random(1);
    for (float& sample : audio.channels.front()) sample = static_cast<float>(random() % 2001) * 1e-5F - 0.01F;
    files::write_wav(*this / "in.wav", audio);
  }

  Outcome morphctl(Words words) const {
    words.insert(words.begin(), program("morphctl"));
    return run_program(words, path());
  }

  [[nodiscard]] files::Audio audio(std::string_view name) const { return files::read_audio(*this / name); }
};

}  // namespace

TEST_CASE("render feeds each channel to its input at the chosen rate, and gives the same bytes every time") {
  const Workplace place;
  place.write("score", kBodyScore);
  for (const char* name : {"a.wav", "b.wav"}) {
    REQUIRE(
        place.morphctl({"render", "score", "-i", "in.wav", "-o", name, "--rate", "96000", "--seconds", "1"}).status ==
        0);
  }
  const files::Audio audio = place.audio("a.wav");
  CHECK(audio.sample_rate == 96000);
  CHECK(audio.frames() == 96000);
  CHECK(audio.channels.at(1)[24000] == Approx(0.25).margin(1e-4));
  CHECK(audio.channels.at(1)[72000] == 0);
  CHECK(read_bytes(place / "a.wav") == read_bytes(place / "b.wav"));
}

TEST_CASE("a score with a fault is refused by its line, and writes nothing") {
  const Workplace place;
  place.write("score", std::string(kBodyScore) + "0.2 /node/wood/alfa 1\n");
  const Outcome outcome = place.morphctl({"render", "score", "-i", "in.wav", "-o", "out.wav"});
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.errors, Contains("score:5: node \"wood\" has no parameter \"alfa\"; did you mean \"alpha\"?"));
  CHECK_FALSE(std::filesystem::exists(place / "out.wav"));
}

TEST_CASE("morph gives steps, one alpha or a sweep, and each is what a score would give") {
  const Workplace place;
  const Words morph{"morph", "guitar", "violin", "--type", "body", "-i", "in.wav", "--set", "gain=-6"};
  const auto run_with = [&](const Words& more) {
    Words words = morph;
    words.insert(words.end(), more.begin(), more.end());
    REQUIRE(place.morphctl(words).status == 0);
  };
  run_with({"--steps", "3", "-o", "steps"});
  run_with({"--alpha", "0.5", "-o", "half.wav"});
  run_with({"-o", "sweep.wav"});
  CHECK(read_bytes(place / "steps/01.wav") == read_bytes(place / "half.wav"));
  CHECK(read_bytes(place / "steps/02.wav") != read_bytes(place / "half.wav"));

  place.write("score", std::string(kBodyScore) + "0 /node/wood/gain -6\n0 /node/wood/alpha 1 0.5\n");
  place.morphctl({"render", "score", "-i", "in.wav", "-o", "scored.wav", "--rate", "44100", "--seconds", "0.5"});
  std::vector<float> sweep = place.audio("sweep.wav").channels.front();
  sweep.resize(22050);
  CHECK(sweep == place.audio("scored.wav").channels.front());
}

TEST_CASE("a fitted model is described by info, and sounds as its recording does") {
  const Workplace place;
  REQUIRE(place.morphctl({"morph", "cello", "bass", "--type", "body", "--alpha", "0", "-o", "tap.wav"}).status == 0);
  REQUIRE(place.morphctl({"fit", "body", "tap.wav", "-o", "mine", "--set", "order=60"}).status == 0);
  CHECK_THAT(place.morphctl({"info", "mine", "--json"}).output,
             Contains("\"kind\": \"body\"") && Contains("\"order\": 60"));
  place.morphctl({"morph", "mine", "mine", "--type", "body", "-o", "a.wav"});
  place.morphctl({"morph", "tap.wav", "tap.wav", "--type", "body", "-o", "b.wav", "--set", "order=60"});
  CHECK(place.audio("a.wav").channels == place.audio("b.wav").channels);
}

TEST_CASE("info refuses a faulty string model for its fault, and not as a recording") {
  const Workplace place;
  const Outcome outcome = place.morphctl({"info", place.write("mine.YAML", "```yaml\nversion: 1\n```\n")});
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.errors, Contains("copied from Markdown"));
}

TEST_CASE("wrong usage exits with 2, and failure with 1") {
  const auto [words, status, message] = GENERATE(table<Words, int, std::string>({
      {{}, 2, "subcommand"},
      {{"rendr"}, 2, "did you mean \"render\"?"},
      {{"render", "score"}, 2, "--output"},
      {{"morph", "guitar", "-o", "x.wav"}, 2, "models"},
      {{"morph", "a", "b", "-o", "x", "--alpha", "nan"}, 2, "is not a number"},
      {{"morph", "a", "b", "-o", "x", "--alpha", "0", "--steps", "3"}, 2, "excludes"},
      {{"morph", "gitar", "violin", "-o", "x", "--type", "body"}, 1, "did you mean \"guitar\"?"},
      {{"morph", "guitar", "violin", "-o", "x"}, 1, "--type body or --type string"},
      {{"fit", "body", "in.wav", "-o", "x", "--set", "ordre=5"}, 1, "did you mean \"order\"?"},
      {{"fit", "body", "in.wav", "-o", "in.wav"}, 1, "would replace"},
      {{"morph", "in.wav", "reed", "-o", "./in.wav"}, 1, "would replace"},
      {{"morph", "guitar", "violin", "--type", "body", "-i", "in.wav", "-o", "in.wav"}, 1, "would replace"},
      {{"info", "absent.wav"}, 1, "there is no file \"absent.wav\""},
  }));
  const Outcome outcome = Workplace().morphctl(words);
  CHECK(outcome.status == status);
  CHECK_THAT(outcome.errors, Contains(message));
}

TEST_CASE("channels that cancel, and SDIF given to another morph, are named as such") {
  const Workplace place;
  files::Audio audio = place.audio("in.wav");
  std::ranges::transform(audio.channels[0], audio.channels[1].begin(), std::negate());
  files::write_wav(place / "opposed.wav", audio);
  CHECK_THAT(place.morphctl({"fit", "partials", "opposed.wav", "-o", "x"}).errors, Contains("cancel when mixed"));
  place.write("tracks", "SDIF and so on");
  CHECK_THAT(place.morphctl({"morph", "tracks", "tracks", "-o", "x"}).errors, Contains("--type partials"));
}

TEST_CASE("morphd --check needs no JACK") {
  const TempFolder folder;
  CHECK(run_program({program("morphd"), "--check", "-c", source_path("configs/guitarist.yaml")}).status == 0);
  CHECK(run_program({program("morphd"), "--check", "-c", folder.write("a.yaml", "connections: [[a, b]]")}).status == 1);
  CHECK(run_program({program("morphd"), "--check", "--bind", "0.0.0.0"}).status == 1);
  CHECK(run_program({program("morphd"), "--prot", "1"}).status == 2);
}

TEST_CASE("morphd --check follows a playlist through its scenes") {
  const TempFolder folder;
  const Words check{program("morphd"), "--check", "--state-dir",
                    folder / "state",  "-c",      folder.write("list.yaml", "send: [0 /scene/load morning]")};
  CHECK_THAT(run_program(check).errors, Contains("list.yaml:1: there is no scene \"morning\""));
  folder.write("state/morning.yaml", "send: [60 /scene/load noon]");
  CHECK_THAT(run_program(check).errors, Contains("morning.yaml:1: there is no scene \"noon\""));
  folder.write("state/noon.yaml", "send: [60 /scene/load morning]");
  CHECK(run_program(check).status == 0);
}

TEST_CASE("the reference page is what the code generates: run ./dev docs") {
  CHECK(run_program({program("morphctl"), "reference"}).output == read_bytes(source_path("docs/nodes.md")));
}

}  // namespace morph::test
