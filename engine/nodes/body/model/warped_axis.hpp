#pragma once

#include <complex>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

#include "engine/dsp/fft.hpp"
#include "engine/nodes/body/model/spectrum.hpp"

namespace morph::body {

// The frequency axis as a warped filter sees it, in even steps from 0 to π. Runs on loaders.
class WarpedAxis {
 public:
  static constexpr std::size_t kSteps = 4096;
  static constexpr double kStepAngle = std::numbers::pi / kSteps;
  using Curve = std::vector<double>;  // kSteps + 1 values.

  WarpedAxis(double stretch, double sample_rate);

  // Energy for each step, rather than density: that is what accounts for the filter's factor W.
  [[nodiscard]] Curve energies(const Spectrum& spectrum) const;
  [[nodiscard]] Spectrum spectrum_of(Curve energies) const;  // A curve of mean 1 gives a filter of unit energy.
  [[nodiscard]] Curve densities(const Spectrum& spectrum) const;
  [[nodiscard]] std::size_t step_at(double hz) const;

  [[nodiscard]] std::vector<double> autocorrelation(const Curve& power, std::size_t order);
  [[nodiscard]] Curve power_of(std::span<const double> polynomial);

  // Lasts until the next call of this or of power_of.
  [[nodiscard]] std::span<const std::complex<double>> values_of(std::span<const double> polynomial) {
    return fft_.forward(polynomial);
  }

 private:
  std::vector<double> edges_hz_;
  dsp::RealFft<double> fft_;
};

}  // namespace morph::body
