#include "engine/analysis/octaves.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace morph::analysis {

BandPass octave_filter(std::size_t octave, double width_octaves, std::ptrdiff_t sections, double sample_rate) {
  using std::numbers::pi;
  const double reach = std::exp2(width_octaves / 2);
  const double share = kOctaveHz[octave] / sample_rate;
  const double low = std::tan(pi * std::min(share / reach, 0.4));
  const double high = std::tan(pi * std::min(share * reach, 0.46));

  BandPass filter{.gain = share / reach < 0.4 ? 1.0 : 0.0};
  for (int i = 0; i < sections; ++i) {
    // Each pole p of the low-pass prototype gives the two roots of s² - p (high - low) s + low high; one is enough,
    // since the other's conjugate comes from p's.
    const std::complex<double> half =
        std::polar((high - low) / 2, pi / 2 + pi * (i + 0.5) / static_cast<double>(sections));
    const std::complex<double> pole = half + std::complex(0.0, 1.0) * std::sqrt(low * high - half * half);
    filter.sections.push_back({std::abs(pole), -2 * pole.real() / std::abs(pole)});
    filter.gain *= (high - low) / std::abs(pole);
  }
  return filter;
}

}  // namespace morph::analysis
