#pragma once

namespace morph::modulation {

// Rises from 0 to 1 with no corner at either end. A fade in and a fade out along it sum to 1.
[[nodiscard]] constexpr float smooth_fade(float progress) noexcept { return progress * progress * (3 - 2 * progress); }

// The way from one value to another: maps progress in 0..1 to a share of the distance in 0..1.
struct Curve {
  enum class Shape {
    kLinear,
    kSmooth,  // Starts and ends at rest.
    kStep,    // Holds the old value, and jumps when the time is up.
    kBent,    // Exponential: a positive bend starts slowly, a negative one quickly, as in SuperCollider's Env.
  };

  static constexpr float kMaxBend = 50;

  Shape shape = Shape::kLinear;
  float bend = 0;

  [[nodiscard]] float operator()(float progress) const noexcept;
};

}  // namespace morph::modulation
