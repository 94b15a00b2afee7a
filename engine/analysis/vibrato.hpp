// Finds the vibrato in a curve of log pitch, which has one value for each frame. Never on the audio thread.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/analysis/smoothing.hpp"

namespace morph::analysis {

inline constexpr double kSlowestVibratoHz = 3;
inline constexpr double kFastestVibratoHz = 10;

// A vibrato as one oscillation that lasts through a note's sustain, for making it anew at another rate or depth.
struct Vibrato {
  double hz = 0;     // 0 for a note with none.
  double cents = 0;  // From the middle to a peak.
  std::size_t first_frame = 0;
  std::size_t end_frame = 0;
  std::size_t cycle_frames = 0;
  std::vector<float> rates_hz;  // By frame.
  std::vector<double> angles;   // By frame: the sum of the rates. The pitch peaks at 0.
};

// Looks from `first_frame` up to `end_frame`. `log_pitch` is in natural logarithms.
[[nodiscard]] Vibrato find_vibrato(std::span<const float> log_pitch, double hop_seconds, std::size_t first_frame,
                                   std::size_t end_frame);

// From one top of the pitch to the next, for lining up two recorded vibratos cycle by cycle.
struct VibratoCycle {
  double begin = 0;  // Both in seconds.
  double end = 0;
  double depth_octaves = 0;  // Half of the swing.
};

// Runs of at least three cycles at 3.5 to 12 Hz, anywhere in the curve.
[[nodiscard]] std::vector<VibratoCycle> find_vibrato_cycles(std::span<const float> octaves, double hop_seconds);

// The amplitude of the sinusoid `wave(row)` in each column of `ripple`, smoothed over `radius` rows.
template <typename Wave>
[[nodiscard]] Table demodulate(Table ripple, std::size_t radius, Wave wave) {
  for (std::size_t row = 0; row < ripple.rows(); ++row) {
    const auto factor = static_cast<float>(2 * wave(row));
    for (float& value : ripple[row]) value *= factor;
  }
  return smoothed(ripple, radius);
}

}  // namespace morph::analysis
