#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "engine/dsp/strands.hpp"

namespace morph::string {

// The partials of one key, one to a vector lane. Audio thread.
//
// Each is a decaying complex phasor whose imaginary part is its force on the bridge, so it keeps its amplitude when
// its frequency changes. Strings in a unison that are struck alike sum to one string whose partials swell and fade, so
// a unison costs no more than a single string.
struct StringModes {
  static constexpr std::size_t kMost = 256;
  static constexpr std::size_t kGroup =
      16;  // The widest vector. Lanes past `count`, up to a multiple of it, are silent.
  struct alignas(64) Row : std::array<float, kMost> {};

  struct Tuning {
    float sample_rate;
    float pitch_hz;
    float inharmonicity;
    float b1_per_s;
    float b3_s;
    float plate_loss_per_s;  // What a plate of mean mobility takes.
  };

  // The unison's sum is constant + linear c + square c², where c is the cosine of half the phase between neighbours.
  struct Swell {
    float constant;
    float linear;
    float square;
    float detune;  // As a share of the frequency.
  };

  // Partials fade out as they near this, whether they are bent there or were always there.
  [[nodiscard]] static float top_hz(float sample_rate) noexcept;

  // Silences the string and gives it the partials that fit, with the conductance of a mean plate.
  void restring(const Tuning& tuning) noexcept;

  void tune(const Tuning& tuning) noexcept;

  // Aims `weight` at where the unison's beats will be after `frames`.
  void aim(const Swell& swell, float frames) noexcept;

  // Runs one frame with `force` times `drive` added to the real parts. Returns the phasors' parts, summed by the
  // pickups.
  [[nodiscard]] float push(float force, const Row& drive, const Row& real_pickup, const Row& imaginary_pickup) noexcept;

  // Starts again from rest, and replaces a hammer's force in `signal` with the force on the bridge.
  void strike(const Row& drive, std::span<float> signal) noexcept;

  // Overwrites `output`, of at most kMaxSlice frames, with the force on the bridge.
  void ring(std::span<float> output) noexcept;

  // The same in strands.
  void ring(std::size_t frames, dsp::Strands strands) noexcept;

  // Stops computing the highest partials once their squared amplitude is under `power`.
  void drop_below(float power) noexcept;

  [[nodiscard]] float power(std::size_t mode) const noexcept {
    return (real[mode] * real[mode] + imaginary[mode] * imaginary[mode]) * presence[mode] * presence[mode];
  }

  std::size_t count = 0;
  Row real, imaginary;
  Row step_real, step_imaginary;  // The pole less 1: the pole itself is too near 1 for a float to hold a slow decay.
  Row weight, weight_slope;
  Row turn;  // Radians a frame.
  Row decay_per_s;
  Row presence;     // 1, falling to 0 at top_hz.
  Row conductance;  // The real part of the plate's mobility, over its mean.
  Row beat;         // Half the phase between neighbours, in radians.
};

}  // namespace morph::string
