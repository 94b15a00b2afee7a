#pragma once

#include <array>
#include <complex>
#include <optional>

namespace morph::modulation {

enum class Feature {
  kLevel,     // RMS, dBFS: a full-scale sine reads -3.
  kTreble,    // The same, above 2 kHz.
  kCentroid,  // The power-weighted mean frequency, Hz.
};

// Measures one feature of a signal over the last 20 ms or so. Audio thread.
class FeatureMeter {
 public:
  FeatureMeter(Feature feature, double sample_rate) noexcept;

  void push(float sample) noexcept;

  // Silence has a level, but no centroid.
  [[nodiscard]] std::optional<double> read() const noexcept;

 private:
  // A second-order section in transposed direct form II.
  struct Section {
    double b0 = 1, b1 = 0, b2 = 0, a1 = 0, a2 = 0;
    double s1 = 0, s2 = 0;
    double operator()(double x) noexcept;
  };

  [[nodiscard]] std::complex<double> phase_step(double sample) noexcept;

  Feature feature_;
  double sample_rate_;
  double smoothing_;
  std::array<Section, 2> high_pass_;
  std::array<Section, 4> real_path_;
  std::array<Section, 4> imaginary_path_;
  double delayed_imaginary_ = 0;
  std::complex<double> last_analytic_;
  std::array<std::complex<double>, 2> mean_;  // Two one-pole averages in series.
};

}  // namespace morph::modulation
