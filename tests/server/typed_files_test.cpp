// Configs, scores and recordings as people really save them.
#include <catch2/catch.hpp>

#include <set>

#include "engine/base/error.hpp"
#include "server/host/registry.hpp"
#include "server/offline/render.hpp"
#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

constexpr std::string_view kTypedConfig = R"(models:
  sound:
    clap: {file: "mes sons/café.wav", end: 0.25}
nodes:
  tape: {type: player, models: [clap], speed: 1.5, loop: true}
connections:
  - [tape, out, -6.5]
send:
  - 0.01 /node/tape/play
)";

constexpr std::string_view kTypedScore = R"(0 /model/load sound clap "mes sons/café.wav" end 0.25
0 /graph/add tape player clap
0 /node/tape/speed 1.5 0
0 /node/tape/loop true
0 /graph/connect tape out -6.5
0.01 /node/tape/play
)";

std::string retyped(std::string_view original, std::string_view from, std::string_view to) {
  std::string text(original);
  REQUIRE(text.find(from) != std::string::npos);
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::vector<std::string> saved_otherwise(std::string_view text) {
  const std::string latin = retyped(text, "é", "\xe9");
  std::string utf16 = "\xff\xfe";
  for (const char c : retyped(latin, "\n", "\r\n")) utf16 += {c, 0};
  return {"\ufeff" + std::string(text),
          latin,
          utf16,
          retyped(text, "\n", "\r"),
          retyped(text, "\n", " \t\n\n"),
          retyped(text, "é", "e\u0301"),
          retyped(text, "true", "True")};
}

Samples sound_of_file(const std::filesystem::path& file) {
  const bool is_config = file.extension() == ".yaml";
  Samples samples;
  server::render(
      {.config = is_config ? server::read_config(file) : server::Config(),
       .score = is_config ? server::Script() : server::read_score(file),
       .seconds = 0.05,
       .write = [&](std::span<const float> more) { samples.insert(samples.end(), more.begin(), more.end()); }});
  return samples;
}

}  // namespace

TEST_CASE("configs and scores sound the same however they were saved") {
  const TempFolder folder;
  write_ring(folder, GENERATE("mes sons/café.wav", "mes sons/cafe\u0301.wav"), 300);
  const Samples clean = sound_of_file(folder.write("a.yaml", kTypedConfig));
  REQUIRE(peak(clean) > 0.01F);

  for (const std::string& text : saved_otherwise(kTypedConfig)) {
    CAPTURE(text);
    CHECK((sound_of_file(folder.write("a.yaml", text)) == clean));
  }
  std::vector<std::string> scores = saved_otherwise(kTypedScore);
  scores.insert(scores.end(), {retyped(kTypedScore, " /", "\t/"), retyped(kTypedScore, " /", "\u00a0/"),
                               retyped(kTypedScore, "\"", "\u201d"), retyped(kTypedScore, "-6", "\u20136"),
                               retyped(kTypedScore, "sons/", "sons\\"), retyped(kTypedScore, " end", " End")});
  for (const std::string& text : scores) {
    CAPTURE(text);
    CHECK((sound_of_file(folder.write("a.score", text)) == clean));
  }
}

TEST_CASE("what cannot be read for certain is refused by its cause") {
  const auto [name, text, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"a.yaml", retyped(kTypedConfig, "end: ", "end:\u00a0"), ":3: this line has a no-break space"},
      {"a.yaml", retyped(kTypedConfig, "-6.5", "-6,5"), "a decimal point and not a comma"},
      {"a.yaml", retyped(kTypedConfig, "send:", "send: # \xe0 midi"), "line 8 has a character in another encoding"},
      {"a.yaml", retyped(kTypedConfig, "é", "\xa8\xa6"), "save the config or score as UTF-8"},
      {"a.yaml", retyped(kTypedConfig, "player", "Player"), "did you mean \"player\"?"},
      {"a.yaml", retyped(kTypedConfig, "caf", "Caf"), "did you mean \"café.wav\"?"},
      {"a.yaml", "```yaml\n" + std::string(kTypedConfig) + "```\n", "copied from Markdown"},
      {"a.yaml", "\r\n", "is empty"},
      {"a.score", retyped(kTypedScore, "0.01", "0,01"), ":6: the time \"0,01\" has a decimal comma"},
      {"a.score", retyped(kTypedScore, "1.5", "1,5"), "write a decimal point"},
      {"a.score", retyped(kTypedScore, "/graph/add", "/Graph/Add"), "did you mean"},
  }));
  const TempFolder folder;
  write_ring(folder, "mes sons/café.wav", 300);
  CHECK_THROWS_WITH(sound_of_file(folder.write(name, text)), Catch::Matchers::Contains(cause));
}

TEST_CASE("a remote sender finds a file in the library however its accents are written") {
  const TempFolder folder;
  write_ring(folder, "e\u0301te\u0301/café.wav", 300);
  ServerFixture fixture(256, {folder.path()});
  fixture.inbox->remote = true;
  CHECK_THAT(fixture.ask("/model/load sound s été/cafe\u0301.wav").at(0), !Catch::Matchers::Contains("/error"));
}

TEST_CASE("every recording can be fitted as a body and as a tone, but for the silent and the headerless one") {
  if (skip_without_recordings()) return;
  using Catch::Matchers::Contains;
  int fitted = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(recording(""))) {
    const std::filesystem::path& file = entry.path();
    const std::set<std::string> not_audio{".md", ".sdif", ".sfz", ".txt"};
    if (!entry.is_regular_file() || not_audio.contains(file.extension())) continue;
    for (const char* kind : {"body", "tone"}) {
      CAPTURE(file, kind);
      // The first second shows whether the format is read, and keeps the test short.
      const auto fit = [&] { return server::type_of_kind(kind).load(file, {{{"end", 1.0}}}); };
      if (file.filename() == "mandolin.raw") {
        CHECK_THROWS_WITH(fit(), Contains("no header") && Contains("import it into an audio editor"));
      } else if (file.filename() == "bwf-protools.wav") {
        CHECK_THROWS_WITH(fit(), Contains("is silent") && Contains("use a recording with sound"));
      } else {
        CHECK_FALSE(fit().model->describe().empty());
        ++fitted;
      }
    }
  }
  CHECK(fitted > 0);
}

}  // namespace morph::test
