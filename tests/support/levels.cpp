#include "tests/support/levels.hpp"

#include <algorithm>
#include <complex>
#include <numbers>
#include <numeric>
#include <vector>

#include "engine/modulation/time.hpp"

namespace morph::test::levels {

constexpr double kRate = 48000;

std::span<const float> between(std::span<const float> sound, double from_seconds, double to_seconds) {
  return sound.first(to_frames(to_seconds, kRate)).subspan(to_frames(from_seconds, kRate));
}

double rms_db(std::span<const float> sound) {
  return 10 * std::log10(std::inner_product(sound.begin(), sound.end(), sound.begin(), 1e-30) / std::ssize(sound));
}

double level_db(std::span<const float> sound, double hz) {
  const auto size = static_cast<double>(sound.size());
  const std::complex<double> step = std::polar(1.0, 2 * std::numbers::pi * hz / kRate);
  const std::complex<double> window_step = std::polar(1.0, 2 * std::numbers::pi / size);
  std::complex<double> sum, carrier = 1, window = 1;
  for (const double sample : sound) {
    sum += sample * (1 - window.real()) * carrier;
    carrier *= step;
    window *= window_step;
  }
  return 20 * std::log10(2 * std::abs(sum) / size + 1e-15);
}

double strongest_hz(std::span<const float> sound, double low_hz, double high_hz, double step_hz) {
  std::vector<double> levels;
  while (low_hz + step_hz * std::ssize(levels) <= high_hz)
    levels.push_back(level_db(sound, low_hz + step_hz * std::ssize(levels)));
  return low_hz + step_hz * (std::ranges::max_element(levels) - levels.begin());
}

}  // namespace morph::test::levels
