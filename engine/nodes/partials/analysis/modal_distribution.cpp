// Eq. 1 taken directly costs the product of the two windows' lengths for every slice. Here the time smoothing is done
// on the spectrum instead, where it keeps only the products of bins that are closer than the cut-off, so the cost of a
// sample hardly depends on the pitch.
#include "engine/nodes/partials/analysis/modal_distribution.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

namespace morph::partials {
namespace {

// A Blackman window's main lobe ends this many bins from its centre.
constexpr double kLobeBins = 3;

std::vector<double> blackman(double length) {
  const auto half = static_cast<std::ptrdiff_t>(length / 2);
  std::vector<double> window;
  for (std::ptrdiff_t i = -half; i <= half; ++i) {
    const double angle = 2 * std::numbers::pi * static_cast<double>(i) / length;
    window.push_back(0.42 + 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle));
  }
  return window;
}

// Both windows end to end.
double reach_periods(double spacing_hz) {
  return 2 * kLobeBins / ModalDistribution::kCutOffShare + ModalDistribution::window_periods(spacing_hz);
}

// Room for the windows and a taper, and for every lag in a transform of half the size.
std::size_t segment_size(double sample_rate, double spacing_hz) {
  const double periods = std::max(reach_periods(spacing_hz) + 3, 2 * ModalDistribution::window_periods(spacing_hz));
  const auto least = std::max<std::size_t>(64, static_cast<std::size_t>(periods * sample_rate / spacing_hz));
  const std::size_t step = std::bit_floor(least) / 4;  // A small odd factor keeps the transform quick.
  return (least + step - 1) / step * step;
}

}  // namespace

double ModalDistribution::window_periods(double spacing_hz) noexcept {
  constexpr double kWantedSeconds = 0.05;
  return std::clamp(kWantedSeconds * spacing_hz, 2 * kLobeBins, 16.0);
}

ModalDistribution::ModalDistribution(double sample_rate, double spacing_hz)
    : sample_rate_(sample_rate),
      spacing_hz_(spacing_hz),
      transform_(segment_size(sample_rate, spacing_hz)),
      to_frequency_(transform_.size() / 2),
      taper_(transform_.size() / 2),
      segment_(transform_.size()),
      wigner_(transform_.size()) {
  const double period = sample_rate / spacing_hz;
  const auto size = static_cast<double>(transform_.size());

  const double flat = reach_periods(spacing_hz) * period / 2;
  for (std::size_t i = 0; i < taper_.size(); ++i) {
    const double beyond = std::max(0.0, (static_cast<double>(i) - flat) / (size / 2 - flat));
    taper_[i] = 0.5 + 0.5 * std::cos(std::numbers::pi * beyond);
  }

  // The transform of an autocorrelated window is the window's power spectrum.
  const std::vector<double> response =
      dsp::power_spectrum(blackman(kLobeBins * period / kCutOffShare), segment_.size());
  const auto cut_off = static_cast<std::size_t>(kCutOffShare * size / period);
  for (std::size_t bin = 0; bin <= cut_off; ++bin) time_response_.push_back(response[bin] / response[0]);

  const std::vector<double> window = blackman(window_periods(spacing_hz) * period);
  const std::vector<double> correlation = dsp::convolve(window, window);
  const std::size_t middle = window.size() - 1;
  for (std::size_t lag = 0; lag <= middle; lag += 2) {
    lag_window_.push_back(correlation[middle + lag] / correlation[middle] / (size * size));
  }
}

std::span<const double> ModalDistribution::slice(std::span<const float> samples, std::size_t centre) {
  cut_segment(samples, centre);
  // The positive frequencies alone are the analytic signal, at half its usual amplitude as eq. 4 has it.
  smooth_in_time(transform_.forward(segment_).first(segment_.size() / 2));
  const auto correlation = transform_.forward(wigner_).first(lag_window_.size());
  for (std::size_t lag = 0; lag < correlation.size(); ++lag) correlation[lag] *= lag_window_[lag];
  return to_frequency_.inverse(correlation);
}

// The centre goes to index 0, so that the time window is even and its transform real.
void ModalDistribution::cut_segment(std::span<const float> samples, std::size_t centre) {
  const auto sample = [&](std::size_t index) { return index < samples.size() ? samples[index] : 0.0F; };
  segment_[0] = sample(centre);
  for (std::size_t i = 1; i < taper_.size(); ++i) {
    segment_[i] = taper_[i] * sample(centre + i);
    segment_[segment_.size() - i] = i <= centre ? taper_[i] * sample(centre - i) : 0;
  }
}

// Bins a and b meet at the frequency half way between them, which is step a + b of a grid twice as fine.
void ModalDistribution::smooth_in_time(std::span<const std::complex<double>> spectrum) {
  for (std::size_t step = 0; step + 1 < wigner_.size(); ++step) {
    std::size_t low = step / 2;
    std::size_t high = step - low;
    double sum = low == high ? -std::norm(spectrum[low]) / 2 : 0;
    const std::size_t terms = std::min({low + 1, spectrum.size() - high, (time_response_.size() + low + 1 - high) / 2});
    for (std::size_t term = 0; term < terms; ++term, --low, ++high) {
      sum += time_response_[high - low] *
             (spectrum[low].real() * spectrum[high].real() + spectrum[low].imag() * spectrum[high].imag());
    }
    wigner_[step] = 2 * sum;
  }
}

}  // namespace morph::partials
