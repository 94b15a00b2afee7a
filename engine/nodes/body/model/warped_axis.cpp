#include "engine/nodes/body/model/warped_axis.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/dsp/warp.hpp"

namespace morph::body {

WarpedAxis::WarpedAxis(double stretch, double sample_rate) : edges_hz_(kSteps + 2), fft_(2 * kSteps) {
  for (std::size_t step = 1; step <= kSteps; ++step) {
    const double angle = dsp::warped_angle((static_cast<double>(step) - 0.5) * kStepAngle, 1 / stretch);
    edges_hz_[step] = angle * sample_rate / (2 * std::numbers::pi);
  }
  edges_hz_.back() = sample_rate / 2;
}

// The first and the last step are half as wide as the others.
WarpedAxis::Curve WarpedAxis::energies(const Spectrum& spectrum) const {
  Curve curve = spectrum.energies(edges_hz_);
  curve.front() *= 2;
  curve.back() *= 2;
  return curve;
}

Spectrum WarpedAxis::spectrum_of(Curve energies) const {
  energies.front() /= 2;
  energies.back() /= 2;
  for (std::size_t step = 0; step <= kSteps; ++step) {
    energies[step] *= edges_hz_.back() / kSteps / (edges_hz_[step + 1] - edges_hz_[step]);
  }
  return {edges_hz_, energies};
}

WarpedAxis::Curve WarpedAxis::densities(const Spectrum& spectrum) const {
  Curve curve = spectrum.energies(edges_hz_);
  for (std::size_t step = 0; step <= kSteps; ++step) curve[step] /= edges_hz_[step + 1] - edges_hz_[step];
  return curve;
}

std::size_t WarpedAxis::step_at(double hz) const {
  const auto inner = std::span(edges_hz_).subspan(1, kSteps);
  return std::ranges::upper_bound(inner, hz) - inner.begin();
}

std::vector<double> WarpedAxis::autocorrelation(const Curve& power, std::size_t order) {
  const auto all = fft_.inverse(std::vector<std::complex<double>>(power.begin(), power.end()));
  std::vector<double> lags(order + 1);
  for (std::size_t lag = 0; lag <= order; ++lag) {
    // This window blurs the spectrum by one step, so that not even a pure tone gives a pole that rings for ever.
    lags[lag] = all[lag] * std::exp(-0.5 * std::pow(static_cast<double>(lag) * kStepAngle, 2));
  }
  return lags;
}

WarpedAxis::Curve WarpedAxis::power_of(std::span<const double> polynomial) {
  Curve power(kSteps + 1);
  std::ranges::transform(values_of(polynomial), power.begin(), [](std::complex<double> value) {
    return value.real() * value.real() + value.imag() * value.imag() + std::numeric_limits<float>::min();
  });
  return power;
}

}  // namespace morph::body
