#pragma once

#include <cstddef>

namespace morph::body {

inline constexpr std::size_t kMaxModes = 8;

// One resonance that is morphed on its own: a filter that is flat but for one peak. Its inverse is the notch that takes
// the resonance out of a response (Penttinen 2001, section 5.1).
struct Mode {
  static constexpr double kLeastBandwidthHz = 0.5;
  static constexpr double kMostGain = 100;

  double hz = 0;
  double bandwidth_hz = 0;
  double gain = 1;  // Of the amplitude at the peak.

  [[nodiscard]] double power_at(double at_hz) const noexcept {
    const double width = bandwidth_hz * at_hz;
    const double distance = hz * hz - at_hz * at_hz;
    return 1 + (gain * gain - 1) * width * width / (width * width + distance * distance);
  }

  bool operator==(const Mode&) const = default;

  // The time in which it falls by 60 dB.
  [[nodiscard]] double decay_seconds() const noexcept { return 2.1988 / bandwidth_hz; }
};

}  // namespace morph::body
