#pragma once

#include <span>

#include "engine/nodes/string/realtime/plate_modes.hpp"

namespace morph::string {

// How a plate answers a partial in its first half second: too soon for a very sharp resonance to build up. Every voice
// asks again and again while the plate moves, so what does not depend on the partial is worked out once. Audio thread.
struct PlateResponse {
  // Modes of one frequency, of which a square plate has many, ring in phase and count as one.
  struct Resonance {
    float omega_squared, resistance_squared;
    float weight, in_phase, ringing;  // Each is divided by the squared impedance.
  };

  void take(const PlateModes& modes) noexcept;

  // For a sinusoid that has just started at each `turn` (radians a frame). `squared` includes the modes' own ringing.
  // The spans are aligned for vector code, and have the same length, a multiple of 16.
  void respond(std::span<const float> turn, float sample_rate, std::span<float> real,
               std::span<float> squared) const noexcept;

  std::array<Resonance, PlateModes::kCount> resonances{};
  std::size_t count = 0;
};

}  // namespace morph::string
