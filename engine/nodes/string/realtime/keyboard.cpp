#include "engine/nodes/string/realtime/keyboard.hpp"

#include <algorithm>

namespace morph::string {
namespace {

constexpr double kMostInharmonicity = 1;
constexpr double kDamperPerSecond = 30;  // At E4; 60 dB in about a quarter of a second.
constexpr double kE4Hz = 329.63;

// A slower or softer hammer would lean on the string for many periods and leave a thud with no tone.
constexpr double kLeastStrength = 0.05;
constexpr double kMostContactPeriods = 2.5;
constexpr double kMostContactSeconds = 0.015;

// A felt that is squeezed by u at the most stays on a rigid wall for about this many times u / speed, whatever p is.
constexpr double kContactPerSqueeze = 2.8;

}  // namespace

KeyString key_string(const Wire& wire, double pitch_hz) noexcept {
  const double ratio = pitch_hz / wire.pitch_hz();
  const double treble = std::max(ratio, 1.0);
  const double inharmonicity = std::min(wire.inharmonicity() * treble * std::sqrt(treble), kMostInharmonicity);
  const double length_m = std::sqrt(wire.tension_n / wire.kg_per_m() * (1 + inharmonicity)) / (2 * pitch_hz);
  return {.pitch_hz = pitch_hz,
          .ratio = ratio,
          .inharmonicity = inharmonicity,
          .mass_kg = wire.kg_per_m() * length_m,
          .tension_per_length = wire.tension_n / length_m,
          // The same cents would beat ever faster up the keyboard, and choke the top notes.
          .detune = wire.detune_cents * std::numbers::ln2 / 1200 / std::sqrt(treble),
          .damper_per_s = kDamperPerSecond * std::sqrt(std::sqrt(pitch_hz / kE4Hz))};
}

Hammer key_hammer(const Exciter& exciter, const KeyString& key, double velocity) noexcept {
  // The contact gets shorter by this factor: in step with the period in the treble, and less so in the bass.
  const double quicker = key.ratio > 1 ? key.ratio : std::sqrt(key.ratio);
  const double p = exciter.exponent;
  const double mass_kg = exciter.mass_kg / quicker;
  const double speed_m_s = exciter.speed_m_s * std::max(strength_of(velocity), kLeastStrength);

  const double longest_s = std::min(kMostContactPeriods / key.pitch_hz, kMostContactSeconds);
  const double deepest_m = longest_s * speed_m_s / kContactPerSqueeze;
  const double softest = (p + 1) * mass_kg * speed_m_s * speed_m_s / 2 / std::pow(deepest_m, p + 1);
  return {.position = exciter.position,
          .mass_kg = mass_kg,
          .stiffness = std::max(exciter.stiffness * std::pow(quicker, p), softest),
          .exponent = p,
          .speed_m_s = speed_m_s,
          .release = exciter.release};
}

}  // namespace morph::string
