// The high-level descriptors of Caetano 2010, 5.2, after Peeters 2004. Never on the audio thread.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace morph::tone {

// A true envelope's magnitude after the mid-ear filter, at even steps of mel. It sums to 1.
inline constexpr std::size_t kHeardPoints = 64;
using HeardEnvelope = std::array<float, kHeardPoints>;

[[nodiscard]] double heard_point_hz(std::size_t point);

// The gain of the outer and middle ear (Terhardt 1979).
[[nodiscard]] double mid_ear_db(double hz);

// Of a note at kAnalysisRate: the mean over its frames, weighted by their amplitude. Peaks are taken `pitch_hz` apart.
[[nodiscard]] HeardEnvelope heard_envelope(std::span<const float> samples, double pitch_hz);

// The same from the power of each harmonic in a steady spectrum.
[[nodiscard]] HeardEnvelope heard_envelope_of_harmonics(std::span<const float> powers, double pitch_hz);

// The moments of an envelope, taken as a distribution over mel.
struct Shape {
  static constexpr std::array kNames{"centroid_mel", "spread_mel", "skewness", "kurtosis", "slope_db_per_kilomel"};

  double centroid_mel = 0;
  double spread_mel = 0;
  double skewness = 0;
  double kurtosis = 0;
  double slope_db_per_kilomel = 0;

  [[nodiscard]] std::array<double, 5> values() const {
    return {centroid_mel, spread_mel, skewness, kurtosis, slope_db_per_kilomel};
  }
};

[[nodiscard]] Shape shape_of(const HeardEnvelope& envelope);

struct Descriptors {
  double pitch_hz = 0;  // 0 for a sound with none.
  Shape shape;
  double log_attack_time = 0;  // Base 10, of seconds.
};

// Of any sound but silence, at any rate.
[[nodiscard]] Descriptors describe_sound(std::span<const float> samples, double sample_rate);

}  // namespace morph::tone
