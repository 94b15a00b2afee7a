// Tones with known properties, and ways to measure what comes back. All at 48 kHz.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/nodes/tone/tone_type.hpp"
#include "tests/support/levels.hpp"
#include "tests/support/rig.hpp"

namespace morph::tone {

using Sound = std::vector<float>;

struct TestTone {
  double hz = 220;
  double seconds = 0.6;
  double attack_seconds = 0.01;
  double decay_db_per_second = 0;
  double vibrato_hz = 0;
  double vibrato_cents = 0;
  double stiffness = 0;
  int partials = 12;
  std::function<double(double hz)> envelope = [](double partial_hz) { return 20 / partial_hz; };
};

[[nodiscard]] Sound sound_of(const TestTone& tone);
[[nodiscard]] Sound white_noise(double seconds, float rms);
[[nodiscard]] Sound operator+(Sound a, const Sound& b);

// A two-pole resonance, 100 Hz wide.
[[nodiscard]] TestTone vowel(double formant_hz);

[[nodiscard]] node::ModelPtr model_of(const Sound& sound);
[[nodiscard]] inline node::ModelPtr model_of(const TestTone& tone) { return model_of(sound_of(tone)); }

// Plays once, from silence.
[[nodiscard]] Sound play(test::Rig& rig, double seconds);

using test::levels::between;
using test::levels::level_db;
using test::levels::rms_db;
using test::levels::strongest_hz;

// Stevens's power law in Zwicker's critical bands, over a threshold 70 dB under the loudest of them.
[[nodiscard]] std::vector<double> critical_band_pattern(const Sound& sound);

}  // namespace morph::tone
