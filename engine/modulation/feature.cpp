#include "engine/modulation/feature.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace morph::modulation {
namespace {

// Two of these in series leave 0.2 dB of ripple on a guitar's low E.
constexpr double kAveragingSeconds = 0.005;
constexpr double kTrebleHz = 2000;
constexpr double kSilentPower = 1e-9;

// Olli Niemitalo's pair of all-pass chains, whose outputs lie 90 degrees apart over nearly the whole band.
constexpr std::array kRealPoles{0.4021921162426, 0.8561710882420, 0.9722909545651, 0.9952884791278};
constexpr std::array kImaginaryPoles{0.6923878, 0.9360654322959, 0.9882295226860, 0.9987488452737};

}  // namespace

double FeatureMeter::Section::operator()(double x) noexcept {
  const double y = b0 * x + s1;
  s1 = b1 * x - a1 * y + s2;
  s2 = b2 * x - a2 * y;
  return y;
}

FeatureMeter::FeatureMeter(Feature feature, double sample_rate) noexcept
    : feature_(feature), sample_rate_(sample_rate), smoothing_(-std::expm1(-1 / (kAveragingSeconds * sample_rate))) {
  // Fourth-order Butterworth, by the bilinear transform.
  const double k = std::tan(std::numbers::pi * kTrebleHz / sample_rate);
  for (std::size_t i = 0; i < high_pass_.size(); ++i) {
    const double damping = 2 * std::cos(std::numbers::pi * static_cast<double>(2 * i + 1) / 8);
    const double scale = 1 / (1 + damping * k + k * k);
    high_pass_[i] = {scale, -2 * scale, scale, 2 * (k * k - 1) * scale, (1 - damping * k + k * k) * scale};
  }
  const auto all_pass = [](double pole) { return Section{pole * pole, 0, -1, 0, -pole * pole}; };
  for (std::size_t i = 0; i < kRealPoles.size(); ++i) {
    real_path_[i] = all_pass(kRealPoles[i]);
    imaginary_path_[i] = all_pass(kImaginaryPoles[i]);
  }
}

void FeatureMeter::push(float sample) noexcept {
  double x = std::isfinite(sample) ? sample : 0;
  if (feature_ == Feature::kTreble) x = high_pass_[1](high_pass_[0](x));
  const std::complex<double> measure = feature_ == Feature::kCentroid ? phase_step(x) : x * x;
  mean_[0] += smoothing_ * (measure - mean_[0]);
  mean_[1] += smoothing_ * (mean_[0] - mean_[1]);
}

// The analytic signal times its last value, conjugated. On average this is the sum of P(w) exp(iw) over the spectrum,
// whose angle is the centroid: no transform, no latency, and the same work at every sample.
std::complex<double> FeatureMeter::phase_step(double sample) noexcept {
  double real = sample;
  double imaginary = sample;
  for (Section& section : real_path_) real = section(real);
  for (Section& section : imaginary_path_) imaginary = section(imaginary);
  const std::complex<double> analytic(real, std::exchange(delayed_imaginary_, imaginary));
  return analytic * std::conj(std::exchange(last_analytic_, analytic));
}

std::optional<double> FeatureMeter::read() const noexcept {
  if (feature_ != Feature::kCentroid) return 10 * std::log10(mean_[1].real() + 1e-20);
  if (std::norm(mean_[1]) < kSilentPower * kSilentPower) return std::nullopt;
  return std::abs(std::arg(mean_[1])) * sample_rate_ / (2 * std::numbers::pi);
}

}  // namespace morph::modulation
