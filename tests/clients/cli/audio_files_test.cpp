// What the user of morphctl sees of files that are cut off, of the wrong kind, or named for a format.
#include <unistd.h>

#include <catch2/catch.hpp>
#include <cmath>
#include <cstdio>

#include "clients/cli/commands/model_files.hpp"
#include "clients/cli/commands/morph_files.hpp"
#include "clients/cli/commands/render_score.hpp"
#include "clients/cli/measure/measure.hpp"
#include "clients/cli/plot/plot.hpp"
#include "engine/files/audio_file.hpp"
#include "server/host/registry.hpp"
#include "tests/support/folders.hpp"

namespace morph::cli {
namespace {

using Catch::Contains;

// One second of two sines, which fall by 60 dB in `decay` seconds.
std::string write_sound(const std::filesystem::path& file, double decay) {
  std::vector<float> samples(48000);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples[i] = std::pow(1e-3, i / 48000.0 / decay) * (0.3 * std::sin(0.03 * i) + 0.1 * std::sin(0.06 * i));
  }
  files::write_wav(file, {{samples}, 48000});
  return file;
}

std::string cut_in_half(const std::string& file) {
  std::filesystem::resize_file(file, std::filesystem::file_size(file) / 2);
  return file;
}

std::string standard_error_of(const auto& command) {
  const test::TempFolder folder;
  const int usual = dup(STDERR_FILENO);
  std::FILE* file = std::fopen((folder / "errors").c_str(), "w");
  dup2(fileno(file), STDERR_FILENO);
  CHECK_NOTHROW(command());
  dup2(usual, STDERR_FILENO);
  close(usual);
  std::fclose(file);
  return test::read_bytes(folder / "errors");
}

TEST_CASE("every kind of model loads a cut-off file, and says so first") {
  const test::TempFolder folder;
  const std::string file = cut_in_half(write_sound(folder / "cut.wav", 5));
  for (const char* kind : {"body", "tone", "partials", "sound"}) {
    CAPTURE(kind);
    CHECK_THAT(server::type_of_kind(kind).load(file, {}).warnings.at(0), Contains("cut.wav\" is cut off"));
  }
}

TEST_CASE("a cut-off input is played, with one warning") {
  const test::TempFolder folder;
  const std::string input = cut_in_half(write_sound(folder / "cut.wav", 5));
  const std::string score = folder.write("score", "0 /graph/connect in:1 out:1\n");
  const int command = GENERATE(0, 1, 2);
  const std::string errors = standard_error_of([&] {
    if (command == 0) render_score({.score = score, .output = folder / "out.wav", .input = input});
    if (command == 1) CHECK(measure_files({input}).sounds.size() == 1);
    if (command == 2) {
      morph_files(
          {.models = {"guitar", "violin"}, .output = folder / "out", .type = "body", .steps = 2, .input = input});
    }
  });
  CHECK_THAT(errors, Contains("cut.wav\" is cut off"));
  CHECK(std::ranges::count(errors, '\n') == 1);
  if (command == 0) CHECK(files::read_audio(folder / "out.wav").seconds() == Approx(0.5).margin(0.01));
}

TEST_CASE("a file of the wrong kind gets one warning, which names it and the kind that suits it") {
  const test::TempFolder folder;
  const std::string tap = write_sound(folder / "tap.wav", 0.2), note = write_sound(folder / "note.wav", 5);
  const auto warnings_as = [](const char* kind, const std::string& file, const node::LoadOptions& options = {}) {
    return server::type_of_kind(kind).load(file, options).warnings;
  };
  const auto as_tone = warnings_as("tone", tap), as_body = warnings_as("body", note);
  REQUIRE(as_tone.size() == 1);
  CHECK_THAT(as_tone[0], Contains("tap.wav") && Contains("as a body"));
  REQUIRE(as_body.size() == 1);
  CHECK_THAT(as_body[0], Contains("note.wav") && Contains("as a tone"));
  CHECK(warnings_as("tone", note).empty());
  CHECK(warnings_as("tone", tap, {{{"pitch", 229.0}}}).empty());
  CHECK(warnings_as("body", tap).empty());
  CHECK_THROWS_WITH(warnings_as("tone", folder.write("tracks", "SDIF and so on")),
                    Contains("tracks\" is SDIF") && Contains("as partials"));
}

TEST_CASE("SPEAR's text is named as such, with or without a kind") {
  const test::TempFolder folder;
  InfoOptions options{.file = folder.write("a.txt", "par-text-partials-format\npoint-type time frequency amplitude\n")};
  if (GENERATE(false, true)) options.kind = "partials";
  CHECK_THROWS_WITH(describe_model(options), Contains("SPEAR") && Contains("export it as SDIF"));
}

TEST_CASE("each command writes the format that its output names, or refuses before it starts") {
  const test::TempFolder folder;
  morph_files({.models = {"guitar", "violin"}, .output = folder / "a.flac", .type = "body", .alpha = 0.5});
  CHECK(test::read_bytes(folder / "a.flac").starts_with("fLaC"));
  morph_files({.models = {"guitar", "violin"}, .output = folder / "steps.aiff", .type = "body", .steps = 2});
  CHECK(test::read_bytes(folder / "steps.aiff/01.aiff").starts_with("FORM"));
  render_score({.score = folder.write("score", "0 /graph/connect in out\n"),
                .output = folder / "b.ogg",
                .input = folder / "a.flac"});
  CHECK(test::read_bytes(folder / "b.ogg").starts_with("OggS"));

  const test::TempFolder empty;
  CHECK_THROWS_WITH(morph_files({.models = {"absent.wav", "absent.wav"}, .output = empty / "a.m4a"}), Contains("M4A"));
  CHECK_THROWS_WITH(render_score({.score = folder / "score", .output = empty / "a.opus", .rate = 44100}),
                    Contains("Opus takes"));
  CHECK_THROWS_WITH(fit_model({.kind = "body", .file = "cello", .output = empty / "a.wav"}),
                    Contains("writes a model"));
  CHECK_THROWS_WITH(plot_models({.models = {"cello"}, .output = empty / "a.png"}), Contains("writes SVG"));
  CHECK(std::filesystem::is_empty(empty.path()));
}

}  // namespace
}  // namespace morph::cli
