#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace morph::string {

// Resonators in parallel, one to a vector lane, that turn force into velocity: the sum of
// weight s / (s² + 2 decay s + omega²). Audio thread.
//
// Each is a state-variable filter with trapezoidal integrators, which stays passive however fast it is retuned, and
// also serves for modes that are overdamped or lie above half the sample rate.
struct PlateModes {
  static constexpr std::size_t kCount = 512;
  struct alignas(64) Row : std::array<float, kCount> {};

  // One ringing of the resonators.
  struct State {
    Row velocity{}, position{};  // The integrators, both on the scale of the output.
    float force = 0;             // At the integrators' time.
    float last_force = 0;
  };

  // Takes up new values of `omega`, `decay_per_s` and `weight`.
  void tune(float sample_rate, std::span<State> states) noexcept;

  // Replaces at most kMaxSlice frames of force with velocity.
  void process(State& state, std::span<float> signal) const noexcept;

  Row omega{}, decay_per_s{}, weight{};
  Row keep{}, spring{}, drive{}, advance{};
  Row bend{};  // The position that a steady force of 1 gives.
};

}  // namespace morph::string
