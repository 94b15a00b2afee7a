// Tests whether a spectrum is that of one harmonic note. Never on the audio thread.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>

#include "engine/analysis/long_spectrum.hpp"

namespace morph::analysis {

// Partial k of a stiff string lies at k f sqrt(1 + B k²).
struct Series {
  double hz = 0;
  double stiffness = 0;

  [[nodiscard]] double partial_hz(std::size_t number) const {
    const auto k = static_cast<double>(number);
    return k * hz * std::sqrt(1 + stiffness * k * k);
  }
};

// The series near `pitch_hz`, plain or stretched, if it holds most of the power.
[[nodiscard]] std::optional<Series> find_series(const LongSpectrum& spectrum, double pitch_hz);

// 2 or more if `series` is only every so-manyth partial of a lower note, whose others are weak but there. Otherwise 1.
[[nodiscard]] int hidden_divisor(const LongSpectrum& spectrum, const Series& series);

}  // namespace morph::analysis
