#include "engine/node/wrong_kind.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "engine/files/mono_recording.hpp"
#include "tests/support/folders.hpp"

namespace morph::node {
namespace {

using Catch::Contains;

// A recording that is put together from sines and noise.
struct Mix {
  static constexpr double kRate = 44100;
  explicit Mix(double seconds) : samples(static_cast<std::size_t>(seconds * kRate)) {}

  // It falls by 60 dB in `decay` seconds, and stops after `length`.
  Mix& sine(double start, double hz, double gain, double decay, double length = 100) {
    return add(start, gain, decay, length, [&](double time) { return std::sin(2 * std::numbers::pi * hz * time); });
  }

  Mix& noise(double start, double gain, double decay) {
    return add(start, gain, decay, 100, [&](double) { return std::uniform_real_distribution(-1.0, 1.0)(random); });
  }

  Mix& note(double start, double hz, double decay, double length = 100) {
    for (int k = 1; k <= 5; ++k) sine(start, k * hz, 0.3 / k, decay, length);
    return *this;
  }

  Mix& tap(double start) {
    return sine(start, 98, 0.5, 0.45).sine(start, 191, 0.3, 0.25).sine(start, 410, 0.1, 0.1).noise(start, 0.05, 0.03);
  }

  Mix& add(double start, double gain, double decay, double length, const auto& wave) {
    for (auto i = static_cast<std::size_t>(start * kRate); i < samples.size() && i / kRate < start + length; ++i) {
      const double time = i / kRate - start;
      samples[i] += gain * std::pow(1e-3, time / decay) * wave(time);
    }
    return *this;
  }

  [[nodiscard]] std::string as(Expected expected) const {
    return wrong_kind_warning(expected, "take.wav", samples, kRate).value_or("");
  }

  std::vector<float> samples;
  std::minstd_rand random;
};

constexpr double kHeld = 1e9;

TEST_CASE("a tap is sent from a note's kind to the body, and suits the body") {
  const std::vector<Mix> taps{Mix(0.5).tap(0), Mix(4).tap(1).noise(0, 0.003, kHeld), Mix(4).tap(0.5).tap(1.5).tap(2.5),
                              Mix(3).tap(1).sine(0, 50, 0.04, kHeld), Mix(0.05).noise(0, 0.5, 0.03)};
  for (std::size_t i = 0; i < taps.size(); ++i) {
    CAPTURE(i);
    CHECK_THAT(taps[i].as(Expected::kNote), Contains("\"take.wav\" sounds like a tap") && Contains("as a body"));
    CHECK(taps[i].as(Expected::kTap).empty());
  }
}

TEST_CASE("a note, however short, low or inharmonic, is sent from the body to the tone, and suits the tone") {
  const std::vector<Mix> notes{
      Mix(2).note(0, 220, kHeld),
      Mix(3).note(1, 440, 2),
      Mix(3).note(0, 41, 5),
      Mix(1).note(0.1, 2093, 0.4),
      Mix(1).note(0.1, 330, kHeld, 0.2),
      Mix(3).note(0, 262, 3).note(0, 311, 3).note(0, 370, 3).note(0, 440, 3),
      Mix(3).sine(0, 523, 0.2, 3).sine(0, 1441, 0.2, 2).sine(0, 2826, 0.2, 2).sine(0, 4671, 0.2, 1)};
  for (std::size_t i = 0; i < notes.size(); ++i) {
    CAPTURE(i);
    CHECK_THAT(notes[i].as(Expected::kTap), Contains("\"take.wav\" sounds like a note") && Contains("as a tone"));
    CHECK(notes[i].as(Expected::kNote).empty());
  }
}

TEST_CASE("loud hum under a sharp tap does not pass for a note") {
  CHECK(Mix(3).noise(1, 0.5, 0.01).sine(0, 100, 0.06, kHeld).as(Expected::kTap).empty());
}

TEST_CASE("a tune is sent from the body to partials") {
  Mix tune(2);
  for (int step = 0; step < 5; ++step) tune.note(0.4 * step, 220 * std::exp2(step / 4.0), 3, 0.4);
  CHECK_THAT(tune.as(Expected::kTap), Contains("playing") && Contains("as partials") && Contains("pickup"));
}

TEST_CASE("a hall's response, a plucked note that is damped, noise and silence are sent nowhere") {
  for (const Mix& sound : {Mix(3).noise(0, 0.5, 2.5), Mix(1).note(0, 294, 0.45), Mix(1).noise(0, 0.1, kHeld), Mix(1)}) {
    CHECK(sound.as(Expected::kTap).empty());
    CHECK(sound.as(Expected::kNote).empty());
  }
}

TEST_CASE("every real tap and note suits its own kind, and not the other") {
  if (test::skip_without_recordings()) return;
  const auto check = [](const std::filesystem::path& file, Expected right, Expected wrong) {
    CAPTURE(file);
    const files::MonoRecording mono = files::read_mono(files::Recording(file));
    CHECK_FALSE(wrong_kind_warning(right, "a", mono.samples, mono.sample_rate));
    CHECK(wrong_kind_warning(wrong, "a", mono.samples, mono.sample_rate));
  };
  check(test::source_path("configs/sounds/small-room.wav"), Expected::kTap, Expected::kNote);
  for (const auto& entry : std::filesystem::directory_iterator(test::recording("bodies"))) {
    if (entry.path().extension() != ".raw") check(entry, Expected::kTap, Expected::kNote);
  }
  for (const auto& entry : std::filesystem::directory_iterator(test::recording("notes"))) {
    check(entry, Expected::kNote, Expected::kTap);
  }
  for (const char* name : {"guitar-acoustic.wav", "guitar-di.wav", "speech-female.wav"}) {
    check(test::recording("phrases") / name, Expected::kNote, Expected::kTap);
  }
}

}  // namespace
}  // namespace morph::node
