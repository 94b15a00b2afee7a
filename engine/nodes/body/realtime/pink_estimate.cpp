#include "engine/nodes/body/realtime/pink_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "engine/dsp/lattice_math.hpp"

namespace morph::body {
namespace {

// In steps of the grid. A narrow peak then counts the same, within 0.2 dB, wherever it falls between two points.
constexpr double kSmoothing = 0.6;

}  // namespace

PinkEstimate::PinkEstimate(const FittedChain& fitted)
    : step_(static_cast<float>(std::log(std::min(kPinkHighHz, fitted.sample_rate / 2) / kPinkLowHz) / kPoints)) {
  const double step = step_, sample_rate = fitted.sample_rate;
  for (const Spectrum& colour : fitted.reverb_colours) {
    Curve& curve = log_colours_.emplace_back();
    for (std::size_t i = 0; i < kPoints; ++i) {
      const double hz = kPinkLowHz * std::exp(step * static_cast<double>(i));
      curve[i] = static_cast<float>(std::log(colour.mean(hz, hz * std::exp(step))));
    }
  }
  for (std::size_t i = 0; i < kPoints; ++i) {
    const double angle = std::numbers::pi * kPinkLowHz * std::exp(step * (static_cast<double>(i) + 0.5)) / sample_rate;
    const double tangent = std::tan(angle);
    tangents_[i] = static_cast<float>(tangent);
    half_widths_[i] = static_cast<float>(kSmoothing * step * angle * (1 + tangent * tangent));
  }
}

float PinkEstimate::power_gain(const BodyMorph& morph) const noexcept {
  Curve power;
  power.fill(1);
  for (const LatticeMorph& part : morph.parts) multiply_by(part, morph.size, power);
  for (const Tuning& mode : morph.modes.tunings()) multiply_by(mode, power);
  if (morph.reverb) multiply_by(*morph.reverb, power);
  return std::accumulate(power.begin(), power.end(), 0.0F) / kPoints;
}

void PinkEstimate::multiply_by(const LatticeMorph& part, float size, Curve& power) const noexcept {
  const float stretch = part.stretch() * size;
  Curve real, imag, smoothed;
  for (std::size_t i = 0; i < kPoints; ++i) {
    // The bilinear transform, (1 - p) / (1 + p), of p = x + iy.
    const float x = stretch * half_widths_[i], y = stretch * tangents_[i];
    const float scale = 1 / ((1 + x) * (1 + x) + y * y);
    real[i] = (1 - x * x - y * y) * scale;
    imag[i] = 2 * y * scale;
  }
  dsp::smoothed_power(part.shape(), real, imag, smoothed);
  for (std::size_t i = 0; i < kPoints; ++i) {
    const float x = stretch * half_widths_[i], y = stretch * tangents_[i], sized = size * tangents_[i];
    // Smoothing spreads this much of the filter's unit energy evenly over the axis, which would flatter a bright body.
    const float spread = x / (1 + x + y * y);
    power[i] *= std::max(smoothed[i] - spread, 0.0F) * stretch * (1 + sized * sized) / (1 + y * y);
  }
}

// A tail stops growing at the ends of the chain, so only the bodies with a positive weight count.
void PinkEstimate::multiply_by(const ReverbMorph& reverb, Curve& power) const noexcept {
  Curve sum{};
  float total = 0;
  for (const auto [body, weight] : reverb.blend().terms()) {
    if (weight < 0) continue;
    for (std::size_t i = 0; i < kPoints; ++i) sum[i] += weight * log_colours_[body][i];
    total += weight;
  }
  const float shift = std::log(reverb.setting().size) / step_;
  for (std::size_t i = 0; i < kPoints; ++i) {
    const float place = std::clamp(static_cast<float>(i) + shift, 0.0F, kPoints - 1.001F);
    const auto below = static_cast<std::size_t>(place);
    power[i] *= std::exp(std::lerp(sum[below], sum[below + 1], place - static_cast<float>(below)) / total);
  }
}

void PinkEstimate::multiply_by(const Tuning& mode, Curve& power) const noexcept {
  // A mode too narrow for the grid is widened, at the same energy.
  const float damping = std::max(mode.damping, 2 * half_widths_[0] / tangents_[0]);
  const float height = (mode.gain * mode.gain - 1) * mode.damping / damping;
  for (std::size_t i = 0; i < kPoints; ++i) {
    const float detuning = (tangents_[i] / mode.tangent - mode.tangent / tangents_[i]) / damping;
    power[i] *= 1 + height / (1 + detuning * detuning);
  }
}

}  // namespace morph::body
