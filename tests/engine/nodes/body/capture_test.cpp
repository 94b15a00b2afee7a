#include <catch2/catch.hpp>
#include <numbers>

#include "engine/dsp/fft.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/nodes/body/body_type.hpp"
#include "tests/engine/nodes/body/measures.hpp"
#include "tests/support/folders.hpp"

namespace morph::body {
namespace {

const Samples& known_body() {
  static const Samples response = response_of({.models = built_ins({"viola"})}, 0.3);
  return response;
}

double error_of(const node::LoadedModel& loaded, std::size_t first_band = 0, std::size_t end_band = 22) {
  const auto expected = third_octaves_db(known_body()),
             found = third_octaves_db(response_of({.models = {loaded.model}}));
  return mismatch_db({expected.begin() + first_band, expected.begin() + end_band},
                     {found.begin() + first_band, found.begin() + end_band});
}

struct Take {
  Take(double seconds, float noise) : samples(white_noise(static_cast<std::size_t>(seconds * kRate), 9)) {
    for (float& sample : samples) sample *= noise;
  }
  Take& add(double seconds, float gain, const Samples& sound = known_body()) {
    const auto start = static_cast<std::size_t>(seconds * kRate);
    for (std::size_t n = 0; n < sound.size() && start + n < samples.size(); ++n) samples[start + n] += gain * sound[n];
    return *this;
  }
  Samples samples;
};

Samples heard_through_body(const Samples& playing, double delay_seconds, float noise,
                           const Samples& body = known_body()) {
  const auto wet =
      dsp::convolve(std::vector<double>(playing.begin(), playing.end()), std::vector<double>(body.begin(), body.end()));
  return Take(playing.size() / kRate, noise).add(delay_seconds, 1, {wet.begin(), wet.end()}).samples;
}

node::LoadedModel load_pair(const Samples& microphone, const Samples& pickup, double pickup_rate = kRate) {
  const test::TempFolder folder;
  files::write_wav(folder / "pickup.wav", {{pickup}, pickup_rate});
  return load_samples(microphone, {{{"pickup", (folder / "pickup.wav").string()}}});
}

}  // namespace

TEST_CASE("a tap is found in noise, and on an offset") {
  Take take(3, 1e-3F);
  take.add(1, 1).add(0, GENERATE(0.0F, 0.2F), Samples(take.samples.size(), 1));
  const auto loaded = load_samples(take.samples);
  CHECK(error_of(loaded) < 0.6);
  CHECK(loaded.warnings.empty());
}

TEST_CASE("a short response that ends while it rings keeps its spectrum") {
  // Each ends near a crest of its lowest resonance, which could pass for an offset.
  const auto [frames, hz] = GENERATE(table<int, double>({{128, 200}, {256, 105}, {448, 175}, {512, 210}, {1024, 78}}));
  CAPTURE(frames);
  Samples response(frames);
  for (int n = 0; n < frames; ++n) {
    const double angle = 2 * std::numbers::pi * n / kRate;
    response[n] = 0.04 * std::exp(-angle * hz / 50) * std::cos(angle * hz) +
                  0.4 * std::exp(-angle * 200) * std::cos(angle * 1500);
  }
  const std::vector<double> found = third_octaves_db(response_of({.models = {load_samples(response).model}}));
  response.resize(48000);
  std::vector<double> errors = third_octaves_db(response);
  std::ranges::transform(errors, found, errors.begin(), std::minus{});
  CHECK(std::ranges::max(errors) - std::ranges::min(errors) < 3);
}

TEST_CASE("an offset is taken off a short response that has died away") {
  Samples response = burst(0.03);
  response.resize(4096);
  const std::vector<double> expected = third_octaves_db(response_of({.models = {load_samples(response).model}}));
  for (float& sample : response) sample += 0.05F;
  CHECK(mismatch_db(third_octaves_db(response_of({.models = {load_samples(response).model}})), expected) < 0.3);
}

TEST_CASE("a fault in the microphone's or the pickup's file is told once") {
  const test::TempFolder folder;
  const Samples playing = white_noise(6 * 48000, 3), microphone = heard_through_body(playing, 0.002, 0);
  const bool is_one_file = GENERATE(false, true);
  const auto cut = folder / "cut.wav";
  files::write_wav(cut, {is_one_file ? std::vector{microphone, playing} : std::vector<Samples>{playing}, kRate});
  std::filesystem::resize_file(cut, std::filesystem::file_size(cut) - 1000);
  const node::LoadOptions options{{{"pickup", cut.string()}}};
  const auto warnings = (is_one_file ? node_type().load(cut, options) : load_samples(microphone, options)).warnings;
  REQUIRE(warnings.size() == 1);
  CHECK_THAT(warnings[0], Catch::Contains("cut.wav\" is cut off"));
}

TEST_CASE("a tap that noise covers gets a warning") {
  const float noise = GENERATE(0.02F, 0.05F);
  CHECK_THAT(load_samples(Take(2, noise).add(1, 1).samples).warnings.at(0), Catch::Contains("noise covers"));
}

TEST_CASE("a second bump leaves no mark") {
  const auto [later, gain] = GENERATE(std::pair{0.04, 0.4F}, std::pair{0.09, 0.6F}, std::pair{0.3, 0.15F});
  const auto loaded = load_samples(Take(1.5, 1e-5F).add(0.2, 1).add(0.2 + later, gain).samples, {{{"modes", 2.0}}});
  CHECK(error_of(loaded) < 0.3);
  CHECK(fact(*loaded.model, "recorded_decay_seconds")[2] == Approx(decay_seconds(known_body(), 500)).epsilon(0.15));
}

TEST_CASE("a bounce that is duller than the tap, or bounces again, does not pass for a long decay") {
  const Samples body = burst(0.02);
  Samples dull = body;
  for (std::size_t n = 1; n < dull.size(); ++n) dull[n] = 0.7F * dull[n - 1] + 0.3F * body[n];
  const auto decay_of = [](const node::LoadedModel& loaded) {
    return fact(*loaded.model, "recorded_decay_seconds")[5];
  };
  const double alone = decay_of(load_samples(Take(1.5, 1e-5F).add(0.2, 1, body).samples));

  const auto once = load_samples(Take(1.5, 1e-5F).add(0.2, 1, body).add(0.29, 0.5F, dull).samples);
  CHECK(decay_of(once) == Approx(alone).epsilon(0.2));
  CHECK(once.warnings.empty());

  const auto thrice = load_samples(
      Take(1.5, 1e-5F).add(0.2, 1, body).add(0.28, 0.4F, body).add(0.33, 0.16F, body).add(0.365, 0.06F, body).samples);
  CHECK(decay_of(thrice) == Approx(alone).epsilon(0.2));
  CHECK_THAT(thrice.warnings.at(0), Catch::Contains("second strike 80 ms"));
}

TEST_CASE("a bounce leaves the modes where they are") {
  const double later = GENERATE(0.008, 0.015, 0.03, 0.06, 0.1);
  CAPTURE(later);
  const auto loaded = load_samples(Take(1.5, 1e-5F).add(0.2, 1).add(0.2 + later, 0.5F).samples, {{{"modes", 2.0}}});
  CHECK_THAT(fact(*loaded.model, "modes_hz"), Catch::Approx(std::vector{212.0, 384.0}).margin(2));
  CHECK(error_of(loaded) < 0.3);
}

TEST_CASE("a dull bounce that cannot be subtracted gets a warning with its time") {
  const auto [later, cutoff_hz] = GENERATE(std::pair{0.008, 2000}, std::pair{0.015, 1000}, std::pair{0.025, 500});
  Samples dull = known_body();
  const auto step = static_cast<float>(1 - std::exp(-2 * std::numbers::pi * cutoff_hz / kRate));
  float low = 0;
  for (float& sample : dull) sample = low += step * (sample - low);
  const auto loaded = load_samples(Take(1.5, 1e-5F).add(0.2, 1).add(0.2 + later, 0.6F, dull).samples);
  REQUIRE(loaded.warnings.size() == 1);
  CHECK_THAT(loaded.warnings[0], Catch::Contains("second strike " + std::to_string(std::lround(1000 * later)) + " ms"));
}

TEST_CASE("digital silence around a take hides neither its noise nor its hum") {
  const auto padded = [](const Samples& take) { return Take(6, 0).add(1.5, 1, take).samples; };
  CHECK_THAT(load_samples(padded(Take(2, 0.02F).add(1, 1).samples)).warnings.at(0), Catch::Contains("noise covers"));

  const Samples humming = Take(3, 1e-5F).add(0, 0.06F * std::ranges::max(known_body()), sine(60, 3)).add(1, 1).samples;
  CHECK_THAT(fact(*load_samples(padded(humming), {{{"modes", 2.0}}}).model, "modes_hz"),
             Catch::Approx(std::vector{212.0, 384.0}).margin(3));
}

TEST_CASE("a tap that a gate cuts off gets a warning, and one that has died away gets none") {
  const Samples gated(known_body().begin(), known_body().begin() + 2400);
  CHECK_THAT(load_samples(Take(2, 0).add(0.5, 1, gated).samples).warnings.at(0), Catch::Contains("digital silence"));
  const auto whole = load_samples(Take(3, 0).add(0.5, 1).add(1.5, 0.8F).samples);
  CHECK(whole.warnings.empty());
  CHECK(fact(*whole.model, "taps")[0] == 2);
  CHECK(error_of(whole) < 0.3);
}

TEST_CASE("a lone impulse in digital silence is a flat body") {
  Samples impulse(24000);
  impulse[GENERATE(0, 100, 12000, 23999)] = 0.5F;
  const auto loaded = load_samples(impulse, {{{"reverb", 1.0}}});
  CHECK(loaded.warnings.empty());
  CHECK(mismatch_db(third_octaves_db(response_of({.models = {loaded.model}})), std::vector(22, 0.0)) < 0.5);
}

TEST_CASE("hum and rumble do not become modes") {
  const int hum_hz = GENERATE(50, 60, 0);
  CAPTURE(hum_hz);
  Samples noise = sine(hum_hz, 3);
  if (hum_hz == 0) {
    noise = white_noise(noise.size(), 5);
    for (std::size_t n = 1; n < noise.size(); ++n) noise[n] = 0.995F * noise[n - 1] + 0.1F * noise[n];
  }
  const float gain = 0.01F * std::ranges::max(known_body()) * static_cast<float>(std::pow(10, -level_db(noise) / 20));
  const auto loaded = load_samples(Take(3, 1e-5F).add(0, gain, noise).add(1, 1).samples, {{{"modes", 2.0}}});
  // Subtraction alone may take a steady hum off, and then there is nothing to warn of.
  if (hum_hz == 0) CHECK_THAT(loaded.warnings.at(loaded.warnings.size() - 1), Catch::Contains("hum or rumble"));
  CHECK_THAT(fact(*loaded.model, "modes_hz"), Catch::Approx(std::vector{212.0, 384.0}).margin(3));
}

TEST_CASE("no decay time is given that the recording is too short to show") {
  if (test::skip_without_recordings()) return;
  const auto seconds = fact(*load_recording("guitar-tap-high.wav"), "recorded_decay_seconds");
  CHECK(seconds[2] > 0);
  CHECK(seconds[6] == 0);  // At 8 kHz it holds only noise.
}

TEST_CASE("several taps are averaged, without the clipped one and the thump") {
  Take take(4, 1e-4F);
  take.add(0.2, 0.5F).add(0.8, 0.7F).add(1.5, 0.4F).add(2.2, 6).add(3, 0.4F, sine(45, 0.3));
  for (float& sample : take.samples) sample = std::clamp(sample, -0.3F, 0.3F);
  const auto loaded = load_samples(take.samples);
  CHECK(fact(*loaded.model, "taps")[0] == 3);
  CHECK(error_of(loaded) < 0.3);
  REQUIRE(loaded.warnings.size() == 2);
  CHECK_THAT(loaded.warnings[0], Catch::Contains("clipped"));
  CHECK_THAT(loaded.warnings[1], Catch::Contains("unlike"));
}

TEST_CASE("a clipped tap, and a sound that is no tap, get a warning") {
  Samples clipped = Take(1, 0).add(0.1, 20).samples;
  for (float& sample : clipped) sample = std::clamp(sample, -1.0F, 1.0F);
  CHECK_THAT(load_samples(clipped).warnings.at(0), Catch::Contains("less gain"));
  clipped = Take(1, 0).add(0.1, 10 / std::ranges::max(known_body())).samples;
  for (float& sample : clipped) sample = std::clamp(sample, -1.0F, 1.0F) / 2;
  CHECK_THAT(load_samples(files::resample(clipped, 44100, kRate)).warnings.at(0), Catch::Contains("less gain"));
  CHECK_THAT(load_samples(sine(440, 1)).warnings.at(0), Catch::Contains("does not die away"));
}

TEST_CASE("of the real recordings, only the one with a bounce gets a warning") {
  if (test::skip_without_recordings()) return;
  for (const auto& entry : std::filesystem::directory_iterator(test::recording("bodies"))) {
    if (entry.path().extension() != ".wav") continue;
    const std::vector<std::string> warnings = node_type().load(entry.path(), {}).warnings;
    if (entry.path().filename() == "guitar-tap-high.wav") {
      // Its spectrogram above 2 kHz shows the hammer coming back after 17, 27 and 37 ms.
      REQUIRE(warnings.size() == 1);
      CHECK_THAT(warnings[0], Catch::Contains("second strike 17 ms"));
    } else {
      CHECK(warnings.empty());
    }
  }
}

TEST_CASE("a body is recovered from a real phrase") {
  if (test::skip_without_recordings()) return;
  const Samples playing = files::read_audio(test::recording("phrases/guitar-di.wav")).channels[0];
  const auto loaded = load_pair(heard_through_body(playing, 0.0257, 1e-4F), playing);
  CHECK(error_of(loaded, 0, 19) < 0.5);  // The phrase has next to nothing above 5 kHz.
  CHECK(fact(*loaded.model, "delay_seconds")[0] == Approx(0.0257).margin(0.0005));
  CHECK(loaded.warnings.empty());

  const Samples apart = heard_through_body(playing, 0.6, 1e-4F);
  CHECK(load_pair(apart, playing).warnings.empty());
  CHECK_THAT(load_pair(playing, apart).warnings.at(0), Catch::Contains("swapped"));

  const Samples other = files::read_audio(test::recording("phrases/guitar-acoustic.wav")).channels[0];
  CHECK_THROWS_WITH(load_pair(other, playing), Catch::Contains("do not belong together"));
}

TEST_CASE("the pickup's file may start earlier or later, and have another sample rate") {
  const Samples playing = white_noise(6 * 48000, 3);
  const Samples microphone = heard_through_body(playing, 0.003, 0.01F);
  const auto early =
      load_pair(microphone, files::resample(Take(7, 0).add(0.8, 1, playing).samples, kRate, 44100), 44100);
  CHECK(error_of(early) < 0.5);
  CHECK(early.warnings.empty());
  CHECK(fact(*early.model, "delay_seconds")[0] == Approx(-0.797).margin(0.001));
  CHECK(fact(*early.model, "recorded_decay_seconds")[2] == Approx(decay_seconds(known_body(), 500)).epsilon(0.2));
}

TEST_CASE("swapped files get a warning, also when they do not start together") {
  const Samples playing = white_noise(6 * 48000, 3);
  // A built-in body is of minimum phase, so its inverse does not ring before its peak as a real one's does.
  const auto [start, body] =
      GENERATE(std::pair{0.0, known_body()}, std::pair{0.8, known_body()}, std::pair{0.8, burst(0.05)});
  const Samples microphone = heard_through_body(playing, 0.003, 0, body);
  const auto swapped = load_pair(Take(7, 0).add(start, 1, playing).samples, microphone);
  REQUIRE_FALSE(swapped.warnings.empty());
  CHECK_THAT(swapped.warnings.back(), Catch::Contains("swapped"));
}

TEST_CASE("swapped files get a warning, also when a late pickup puts them in the usual order of time") {
  const Samples playing = white_noise(6 * 48000, 3);
  const auto swapped = load_pair(Take(7, 0).add(0.01, 1, playing).samples, heard_through_body(playing, 0, 0));
  CHECK_THAT(swapped.warnings.at(0), Catch::Contains("swapped"));
}

TEST_CASE("one file may hold both, in either order") {
  const test::TempFolder folder;
  const Samples playing = white_noise(5 * 48000 + 1000, 3);
  files::Audio both{{heard_through_body(playing, 0.002, 0), playing}, kRate};
  if (GENERATE(false, true)) std::swap(both.channels[0], both.channels[1]);
  files::write_wav(folder / "both.wav", both);
  const auto loaded = node_type().load(folder / "both.wav", {{{"pickup", (folder / "both.wav").string()}}});
  CHECK(error_of(loaded) < 0.5);
  CHECK(loaded.warnings.empty());
}

TEST_CASE("a pair that cannot give a body says why") {
  const Samples playing = white_noise(2 * 48000, 3);
  CHECK_THROWS_WITH(load_pair(white_noise(2 * 48000, 4), playing),
                    Catch::Contains("do not belong together") || Catch::Contains("in common"));
  CHECK_THROWS_WITH(load_pair(white_noise(9000), white_noise(9000)), Catch::Contains("in common"));
  CHECK_THROWS_WITH(load_pair(playing, Samples(96000)), Catch::Contains("silent"));
  CHECK_THROWS_WITH(load_samples(playing, {{{"pickup_channel", 2.0}}}), Catch::Contains("two channels or two files"));
  CHECK_THAT(load_pair(playing, playing).warnings.at(1), Catch::Contains("the same sound"));
}

}  // namespace morph::body
