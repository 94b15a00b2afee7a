// What morphctl makes of a node with several channels, judged by what it makes of a mono one.
#include <catch2/catch.hpp>
#include <cmath>

#include "clients/cli/commands/morph_files.hpp"
#include "clients/cli/plot/plot.hpp"
#include "engine/files/audio_file.hpp"
#include "tests/support/folders.hpp"

namespace morph::cli {
namespace {

using Samples = std::vector<float>;
using Channels = std::vector<Samples>;

constexpr std::size_t kFrames = 4800;

// Quiet enough for the limiter to stay out of it.
Samples cosine(double radians_per_frame) {
  Samples samples(kFrames);
  for (std::size_t i = 0; i < kFrames; ++i) samples[i] = 0.02 * std::cos(radians_per_frame * i);
  return samples;
}

// The start of a sweep from guitar to violin: the files' lengths differ with their longest tails.
Channels sweep(const Channels& input, const std::vector<std::string>& settings = {}) {
  const test::TempFolder folder;
  MorphOptions options{.models = {"guitar", "violin"}, .output = folder / "out.wav", .type = "body"};
  options.settings = settings;
  if (!input.empty()) {
    options.input = folder / "in.wav";
    files::write_wav(*options.input, {input, 48000});
  }
  morph_files(options);
  Channels heard = files::read_audio(options.output).channels;
  for (Samples& channel : heard) channel.resize(kFrames);
  return heard;
}

TEST_CASE("a stereo file keeps its sides, through a stereo body or by default") {
  const Channels input{cosine(0.03), cosine(0.11)};
  const Channels apart{sweep({input[0]}).at(0), sweep({input[1]}).at(0)};
  REQUIRE((apart[0] != apart[1]));
  CHECK((sweep(input, {"channels=2"}) == apart));
  CHECK((sweep(input) == apart));
}

TEST_CASE("a mono file, or the taps, go to every channel of the node") {
  const Channels input = GENERATE(Channels{cosine(0.03)}, Channels{});
  const std::size_t channels = GENERATE(2, 64);
  CHECK((sweep(input, {"channels=" + std::to_string(channels)}) == Channels(channels, sweep(input).at(0))));
}

TEST_CASE("a file of other channels pairs up with the node's in turn") {
  const Channels input{cosine(0.03), cosine(0.11)};
  const Channels sides = sweep(input);
  CHECK((sweep(input, {"channels=4"}) == Channels{sides[0], sides[1], sides[0], sides[1]}));
  CHECK(sweep({input[0], input[1], input[0]}, {"channels=2"}).size() == 2);
}

TEST_CASE("more channels than the node or the format takes are refused before any analysis") {
  const test::TempFolder folder;
  MorphOptions options{.models = {"absent.wav", "absent.wav"}, .output = folder / "a.mp3", .type = "body"};
  options.settings = {"channels=3"};
  CHECK_THROWS_WITH(morph_files(options), Catch::Contains("MP3"));
  options.settings = {"channels=65"};
  CHECK_THROWS_WITH(morph_files(options), Catch::Contains("64"));
}

TEST_CASE("a plot is the same for any number of channels") {
  const test::TempFolder folder;
  const auto picture = [&](const std::string& setting) {
    plot_models({.models = {"guitar", "violin"}, .output = folder / "a.svg", .settings = {setting}});
    return test::read_bytes(folder / "a.svg");
  };
  CHECK((picture("channels=64") == picture("channels=1")));
}

}  // namespace
}  // namespace morph::cli
