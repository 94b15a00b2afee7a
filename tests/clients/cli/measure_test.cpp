#include "clients/cli/measure/measure.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "clients/cli/commands/morph_files.hpp"
#include "clients/cli/commands/render_score.hpp"
#include "clients/cli/measure/measure_series.hpp"
#include "engine/files/audio_file.hpp"
#include "tests/support/folders.hpp"
#include "tests/support/notes.hpp"

namespace morph::cli {
namespace {

double figure(const std::vector<node::Fact>& facts, std::string_view key) {
  const auto fact = std::ranges::find(facts, key, &node::Fact::key);
  REQUIRE(fact != facts.end());
  return std::get<double>(fact->value);
}

// Five harmonics of 300 Hz that die away, after `silence_s`.
std::vector<float> plucked_tone(double rate, double level, double silence_s) {
  std::vector<float> sound(static_cast<std::size_t>(silence_s * rate));
  for (int n = 0; n < 2 * rate; ++n) {
    const double t = n / rate;
    double sum = 0;
    for (int k = 1; k <= 5; ++k) sum += std::sin(2 * M_PI * 300 * k * t) * std::exp(-2 * k * t);
    sound.push_back(static_cast<float>(level * sum * (1 - std::exp(-300 * t))));
  }
  return sound;
}

TEST_CASE("the criteria are those of the geometry") {
  const std::vector<MelImage> line{{0, 0}, {1, 1}, {2, 2}, {3, 3}, {4, 4}};
  CHECK(series_criteria(line)->continuity_mean == Approx(0.25));
  CHECK(series_criteria(line)->continuity_deviation == Approx(0).margin(1e-9));
  CHECK(series_criteria(line)->intermediateness == Approx(0).margin(1e-6));

  // Steps of 13 and 15 over a base of 14, under a height of 12.
  const std::vector<MelImage> triangle{{0, 0}, {5, 12}, {14, 0}};
  CHECK(series_criteria(triangle)->continuity_mean == Approx(1));
  CHECK(series_criteria(triangle)->continuity_deviation == Approx(1.0 / 14));
  CHECK(series_criteria(triangle)->intermediateness == Approx(12.0 / 14));

  CHECK_FALSE(series_criteria(std::vector<MelImage>{{1, 2}, {5, 12}, {1, 2}}));
  CHECK(departure_from_line(std::array{1.0, 2.5, 3.0, 4.0}) == Approx(0.5));
}

TEST_CASE("white noise has its centroid in the middle, and a sine in the middle of its band") {
  std::minstd_rand random(1);
  std::vector<float> noise(48000);
  std::vector<float> sine(48000);
  for (std::size_t n = 0; n < noise.size(); ++n) {
    noise[n] = std::uniform_real_distribution(-0.5F, 0.5F)(random);
    sine[n] = static_cast<float>(0.5 * std::sin(2 * M_PI * 5500 * n / 48000));
  }
  const test::TempFolder folder;
  files::write_wav(folder / "noise.wav", {{noise}, 48000});
  files::write_wav(folder / "sine.wav", {{sine}, 48000});
  const Measurements measured = measure_files({folder / "noise.wav", folder / "sine.wav"});
  CHECK(figure(measured.sounds[0], "subband_centroid") == Approx(0.5).margin(0.001));
  CHECK(figure(measured.sounds[1], "subband_centroid") == Approx(5.5 / 24).margin(0.002));
  CHECK(figure(measured.sounds[1], "peak_db") == Approx(-6.02).margin(0.01));
  CHECK(figure(measured.series, "ends_db") > 20);
}

TEST_CASE("level, sample rate and silence before a sound do not change its measures") {
  const test::TempFolder folder;
  files::write_wav(folder / "a.wav", {{plucked_tone(48000, 0.2, 0.1)}, 48000});
  files::write_wav(folder / "b.wav", {{plucked_tone(44100, 0.01, 0.7), plucked_tone(44100, 0.02, 0.7)}, 44100});
  const Measurements measured = measure_files({folder / "a.wav", folder / "b.wav"});
  CHECK(figure(measured.sounds[0], "subband_centroid") ==
        Approx(figure(measured.sounds[1], "subband_centroid")).margin(0.002));
  CHECK(figure(measured.series, "ends_db") < 0.1);

  files::write_wav(folder / "quiet.wav", {{std::vector<float>(1000)}, 48000});
  CHECK_THROWS_WITH(measure_files({folder / "quiet.wav"}), Catch::Contains("quiet.wav") && Catch::Contains("silent"));
}

TEST_CASE("built-in strings morph by name, into a series whose centroid is straight") {
  const test::TempFolder folder;
  MorphOptions options;
  options.models = {"piano", "guitar"};
  options.type = "string";
  options.output = folder.path();
  options.steps = 4;
  morph_files(options);
  const Measurements measured =
      measure_files({folder / "00.wav", folder / "01.wav", folder / "02.wav", folder / "03.wav"});
  CHECK(figure(measured.series, "subband_centroid_departure") < 0.005);
  CHECK(figure(measured.series, "ends_db") > 5);
}

TEST_CASE("the demo's score renders what the demo plays at its start") {
  if (test::skip_without_soundfont()) return;
  const test::TempFolder folder;
  RenderOptions options;
  options.state_dir = folder / "state";
  options.score = test::source_path("configs/demo.score");
  options.output = folder / "score.wav";
  render_score(options);
  options.score = folder.write("empty.score", "");
  options.config = test::source_path("configs/demo.yaml");
  options.output = folder / "config.wav";
  render_score(options);

  CHECK((test::read_bytes(folder / "score.wav") == test::read_bytes(folder / "config.wav")));
  CHECK(figure(measure_files({folder / "score.wav"}).sounds[0], "peak_db") == Approx(-7).margin(6));
}

}  // namespace
}  // namespace morph::cli
