// formant, tilt, attack and release.
#include <catch2/catch.hpp>
#include <cmath>

#include "sounds.hpp"

namespace morph::tone {
namespace {

Sound held_with(const node::ModelPtr& model, const std::map<std::string_view, float>& settings, double held,
                double seconds) {
  test::Rig rig(node_type(), {.models = {model}, .settings = settings});
  rig.note(45, 80, held);
  return rig.render(seconds);
}

// Of the harmonics of 110 Hz.
double strongest_harmonic_hz(std::span<const float> sound, double low_hz, double high_hz) {
  return strongest_hz(sound, 110 * std::ceil(low_hz / 110), high_hz, 110);
}

}  // namespace

TEST_CASE("formant moves every formant of a vowel, and leaves its pitch and its level") {
  constexpr std::array kFormants{660.0, 1320.0, 2640.0};
  const auto envelope = [&](double hz) {
    double gain = 0.005;
    for (const double formant : kFormants)
      gain /= std::hypot(1 - std::pow(hz / formant, 2), hz * 100 / std::pow(formant, 2));
    return gain;
  };
  const node::ModelPtr model = model_of(TestTone{.hz = 110, .partials = 60, .envelope = envelope});
  const auto [semitones, ratio] = GENERATE(table<float, double>({{12, 2}, {-12, 0.5}}));
  const Sound plain = held_with(model, {}, 0, 0.5);
  const Sound moved = held_with(model, {{"formant", semitones}}, 0, 0.5);
  for (const double formant : kFormants) {
    CHECK(strongest_harmonic_hz(between(moved, 0.1, 0.5), 0.8 * formant * ratio, 1.25 * formant * ratio) ==
          Approx(formant * ratio).margin(55 * ratio));
  }
  CHECK(std::abs(1200 * std::log2(strongest_hz(between(moved, 0.1, 0.5), 650, 670, 0.1) / 660)) < 2);
  CHECK(rms_db(moved) == Approx(rms_db(plain)).margin(0.5));
}

TEST_CASE("formant leaves a clarinet's even harmonics weak") {
  const auto odd_only = [](double hz) { return std::lround(hz / 110) % 2 == 1 ? 0.05 : 0.002; };
  const node::ModelPtr model = model_of(TestTone{.hz = 110, .partials = 40, .envelope = odd_only});
  const Sound moved = held_with(model, {{"formant", 7}}, 0, 0.5);
  for (const int even : {4, 6, 8}) CHECK(level_db(moved, 110 * even) < level_db(moved, 110 * (even + 1)) - 15);
}

TEST_CASE("tilt is in decibels an octave, and leaves the level") {
  const node::ModelPtr model = model_of(TestTone{.hz = 110});
  const float tilt = GENERATE(-6.0F, 3.0F);
  const Sound plain = held_with(model, {}, 0, 0.5);
  const Sound tilted = held_with(model, {{"tilt", tilt}}, 0, 0.5);
  const auto slope = [](const Sound& sound) { return (level_db(sound, 880) - level_db(sound, 110)) / 3; };
  CHECK(slope(tilted) - slope(plain) == Approx(tilt).margin(0.05));
  CHECK(rms_db(tilted) == Approx(rms_db(plain)).margin(0.5));
}

TEST_CASE("attack is the time of an even rise, for a note that lasts and for one that decays") {
  const double decay = GENERATE(0.0, 12.0);
  const node::ModelPtr model = model_of(TestTone{.hz = 110, .seconds = 2, .decay_db_per_second = decay});
  const double full = rms_db(between(held_with(model, {}, 0, 0.2), 0.1, 0.2));
  const Sound swell = held_with(model, {{"attack", 1}}, 0, 1.1);
  for (const double time : {0.25, 0.5, 0.95}) {
    CHECK(rms_db(between(swell, time - 0.05, time + 0.05)) == Approx(full + 20 * std::log10(time)).margin(1));
  }
}

TEST_CASE("attack also hurries a slow one") {
  const node::ModelPtr model = model_of(TestTone{.hz = 110, .seconds = 1.5, .attack_seconds = 0.4});
  const Sound hurried = held_with(model, {{"attack", 0.01F}}, 0, 0.8);
  CHECK(rms_db(between(hurried, 0.02, 0.07)) == Approx(rms_db(between(hurried, 0.6, 0.8))).margin(2));
}

TEST_CASE("release is the time to fall by 60 dB") {
  const Sound sound = held_with(model_of(TestTone{.hz = 110}), {{"release", 2}}, 0.3, 2.4);
  const double held = rms_db(between(sound, 0.2, 0.3));
  CHECK(rms_db(between(sound, 0.75, 0.85)) == Approx(held - 15).margin(1));
  CHECK(rms_db(between(sound, 1.25, 1.35)) == Approx(held - 30).margin(1));
  CHECK(rms_db(between(sound, 2.32, 2.4)) < -200);
}

}  // namespace morph::tone
