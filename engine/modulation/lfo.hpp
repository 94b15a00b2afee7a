#pragma once

#include <cstdint>

#include "engine/modulation/mover.hpp"
#include "engine/modulation/ramp.hpp"

namespace morph::modulation {

// Swings between two values. It enters its cycle where that meets the present value, so it starts without a step.
class Lfo final : public Mover {
 public:
  enum class Shape { kSine, kTriangle, kSaw, kSquare, kRandom };

  struct Settings {
    double hz = 1;
    float low = 0;
    float high = 1;
    Shape shape = Shape::kSine;
    std::uint64_t seed = 0;        // Of kRandom, which eases to a new value once a cycle.
    bool has_sharp_steps = false;  // For a value that wraps round, and so must not pass through what lies between.
  };

  static constexpr double kMaxHz = 1000;

  Lfo(const Settings& settings, double sample_rate) noexcept;

  void start(float present, Frame now, const Mover* previous) noexcept override;
  bool fill(Frame first, std::span<float> values) noexcept override;

 private:
  [[nodiscard]] double cycles_at(Frame frame) const noexcept;
  [[nodiscard]] float value_at(double cycles) const noexcept;
  [[nodiscard]] float height_at(double cycles) const noexcept;
  [[nodiscard]] double phase_of(float height) const noexcept;
  [[nodiscard]] float random_height(std::uint64_t cycle) const noexcept;

  Settings settings_;
  double cycles_per_frame_;
  float edge_;  // The share of a cycle that the saw's and the square's steps take.
  Frame settling_frames_;
  Frame start_ = 0;
  double first_phase_ = 0;
  float first_height_ = 0;
  Ramp offset_;  // What is left of the gap between the value that it took over and its own.
};

}  // namespace morph::modulation
