// A model describes one string and its hammer. These laws scale them to every other key. Any thread.
#pragma once

#include "engine/nodes/string/model/physics.hpp"

namespace morph::string {

// Tension and thickness stay, and the length gives the pitch.
struct KeyString {
  double pitch_hz = 0;  // Of the first partial, stiffness included.
  double ratio = 1;     // Over the model's own pitch.
  double inharmonicity = 0;
  double mass_kg = 0;
  double tension_per_length = 0;  // In N/m.
  double detune = 0;              // Between neighbours in a unison, as a share of the frequency.
  double damper_per_s = 0;        // The decay that the damper adds.
};

[[nodiscard]] KeyString key_string(const Wire& wire, double pitch_hz) noexcept;

struct Hammer {
  double position = 0;
  double mass_kg = 0;
  double stiffness = 0;
  double exponent = 0;
  double speed_m_s = 0;
  double release = 0;
};

// From 0 to 1: both the hammer's speed and the note's amplitude follow the square of the MIDI velocity.
[[nodiscard]] inline double strength_of(double velocity) noexcept { return velocity * velocity / (127 * 127); }

[[nodiscard]] Hammer key_hammer(const Exciter& exciter, const KeyString& key, double velocity) noexcept;

}  // namespace morph::string
