#include "engine/analysis/pitch.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>
#include <random>

namespace morph::analysis {
namespace {

// Half a second of harmonics `first` to 8 at 44.1 kHz, with a vibrato of 5 Hz.
std::vector<float> harmonic_tone(double hz, int first, double vibrato_cents = 0) {
  std::vector<float> sound(22050);
  double angle = 0;
  for (std::size_t i = 0; i < sound.size(); ++i) {
    for (int k = first; k <= 8 && k * hz < 20000; ++k) sound[i] += static_cast<float>(std::sin(k * angle) / k);
    const double cents = vibrato_cents * std::sin(2 * std::numbers::pi * 5 * static_cast<double>(i) / 44100);
    angle += 2 * std::numbers::pi * hz * std::exp2(cents / 1200) / 44100;
  }
  return sound;
}

}  // namespace

TEST_CASE("pitch is found across the piano's range, with or without the fundamental") {
  const double hz = GENERATE(27.5, 82.41, 440.0, 1567.98, 4186.0);
  const Pitch pitch = estimate_pitch(harmonic_tone(hz, GENERATE(1, 2)), 44100);
  CHECK(1200 * std::log2(pitch.hz / hz) == Approx(0).margin(3));
  CHECK(pitch.voiced > 0.9);
  CHECK(pitch.steady > 0.9);
}

TEST_CASE("a hint chooses the octave") {
  CHECK(estimate_pitch(harmonic_tone(440, 1), 44100, 210).hz == Approx(220).margin(0.2));
}

TEST_CASE("a pitch track follows a vibrato without delay") {
  const auto track = track_pitch(harmonic_tone(330, 1, 50), 44100, 0.01, {250, 450});
  for (std::size_t n = 2; n + 2 < track.size(); ++n) {
    const double cents = 50 * std::sin(2 * std::numbers::pi * 5 * 0.01 * static_cast<double>(n));
    CHECK(1200 * std::log2(track[n].hz / 330) == Approx(cents).margin(3));
  }
}

TEST_CASE("noise, silence and scraps have no pitch") {
  std::mt19937 random(1);
  std::vector<float> noise(22050);
  for (float& sample : noise) sample = std::normal_distribution<float>()(random);
  CHECK(estimate_pitch(noise, 44100).hz == 0);
  for (const std::size_t size : {0, 1, 5, 1000}) CHECK(estimate_pitch(std::vector<float>(size), 44100).hz == 0);
}

}  // namespace morph::analysis
