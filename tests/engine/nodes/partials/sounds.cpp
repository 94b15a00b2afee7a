#include "tests/engine/nodes/partials/sounds.hpp"

#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "engine/dsp/fft.hpp"

namespace morph::partials {

using std::numbers::pi;

std::vector<float> make_tone(const std::vector<double>& ratios, const Curve& hz, const Curve& amplitude,
                             double seconds) {
  std::vector<float> samples(static_cast<std::size_t>(seconds * kTestRate));
  double phase = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double time = static_cast<double>(i) / kTestRate;
    double sum = 0;
    double number = 1;
    for (const double ratio : ratios) sum += std::sin(ratio * phase + ratio * ratio) / number++;
    samples[i] = static_cast<float>(amplitude(time) * sum);
    phase += 2 * pi * hz(time + 0.5 / kTestRate) / kTestRate;
  }
  return samples;
}

std::vector<double> harmonics(int count) {
  std::vector<double> ratios(count);
  std::iota(ratios.begin(), ratios.end(), 1);
  return ratios;
}

Curve constant(double value) {
  return [=](double) { return value; };
}

Curve vibrato(double hz, double cents, double rate_hz) {
  return [=](double seconds) { return hz * std::exp2(cents / 1200 * std::sin(2 * pi * rate_hz * seconds)); };
}

Curve struck(double peak_seconds) {
  return [=](double seconds) {
    if (seconds < peak_seconds) return 0.2 * std::pow(std::sin(pi / 2 * seconds / peak_seconds), 2);
    return 0.2 * std::exp((peak_seconds - seconds) / 0.12);
  };
}

std::shared_ptr<const PartialsModel> model_of(std::span<const float> samples) {
  return std::make_shared<PartialsModel>(analyse(samples, kTestRate));
}

double amplitude_at(std::span<const float> samples, double hz, double seconds, double window_seconds) {
  const long centre = std::lround(seconds * kTestRate);
  const long half = std::lround(window_seconds * kTestRate / 2);
  std::complex<double> sum;
  for (long i = std::max(-half, -centre); i < std::min(half, std::ssize(samples) - centre); ++i) {
    const auto offset = static_cast<double>(i);
    const double window = 1 + std::cos(pi * offset / static_cast<double>(half));
    sum += window * samples[centre + i] * std::polar(1.0, 2 * pi * hz * offset / kTestRate);
  }
  return std::abs(sum) / static_cast<double>(half);
}

double band_db(std::span<const float> samples, double sample_rate, double low_hz, double high_hz, double from_seconds,
               double to_seconds) {
  std::vector<double> part(samples.begin() + std::lround(from_seconds * sample_rate),
                           samples.begin() + std::lround(to_seconds * sample_rate));
  const auto length = static_cast<double>(part.size());
  for (std::size_t i = 0; i < part.size(); ++i) part[i] *= 1 - std::cos(2 * pi * static_cast<double>(i) / length);
  const std::size_t size = std::bit_ceil(part.size());
  const std::vector<double> power = dsp::power_spectrum(part, size);
  const auto bin = [&](double hz) { return power.begin() + std::lround(hz / sample_rate * static_cast<double>(size)); };
  return 10 * std::log10(std::accumulate(bin(low_hz), bin(high_hz), 1e-30) / length / static_cast<double>(size));
}

double cents_between(double hz, double reference_hz) { return 1200 * std::log2(hz / reference_hz); }
double decibels(double amplitude_ratio) { return 20 * std::log10(amplitude_ratio); }

}  // namespace morph::partials
