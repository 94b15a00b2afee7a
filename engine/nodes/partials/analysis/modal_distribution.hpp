// The Modal distribution (Lysaght and Timoney, eq. 1): the Wigner distribution of the analytic signal, smoothed in
// time and in frequency by two independent windows, each the autocorrelation of a Blackman window. Never on the audio
// thread.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/dsp/fft.hpp"

namespace morph::partials {

class ModalDistribution {
 public:
  // Two partials make a cross term that beats at the distance between them, so time is smoothed with a cut-off just
  // under the closest distance.
  static constexpr double kCutOffShare = 0.95;

  // The length of the frequency window before it is autocorrelated, in periods of that distance. Six part the
  // partials. More also show the breath and bow noise between them, but must stay short beside a cycle of vibrato.
  [[nodiscard]] static double window_periods(double spacing_hz) noexcept;

  // `spacing_hz` is the distance between the closest partials: for a note, its fundamental.
  ModalDistribution(double sample_rate, double spacing_hz);

  [[nodiscard]] double bin_hz() const noexcept { return sample_rate_ / static_cast<double>(2 * to_frequency_.size()); }
  [[nodiscard]] double spacing_hz() const noexcept { return spacing_hz_; }

  // The distribution at sample `centre`, from 0 Hz to half the sample rate. The bins of a sine of amplitude A add up
  // to A²/4; single bins may be negative. The result lasts until the next call.
  std::span<const double> slice(std::span<const float> samples, std::size_t centre);

 private:
  void cut_segment(std::span<const float> samples, std::size_t centre);
  void smooth_in_time(std::span<const std::complex<double>> spectrum);

  double sample_rate_, spacing_hz_;
  dsp::RealFft<double> transform_, to_frequency_;
  std::vector<double> taper_;          // By distance from the centre; flat as far as the two windows reach.
  std::vector<double> time_response_;  // The time window's transform, by distance in bins, up to its cut-off.
  std::vector<double> lag_window_;     // The frequency window's transform, by half the lag.
  std::vector<double> segment_, wigner_;
};

}  // namespace morph::partials
