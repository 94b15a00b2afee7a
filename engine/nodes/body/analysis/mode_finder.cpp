#include "engine/nodes/body/analysis/mode_finder.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/analysis/median.hpp"

namespace morph::body {
namespace {

constexpr double kLowestResonanceHz = 35;
constexpr double kHighestResonanceHz = 4000;

// As ratios of power.
struct Clarity {
  double height;      // Over the median of the octave around it.
  double prominence;  // Over the higher of the valleys on its two sides.
};
constexpr Clarity kTall{2.5, 3.5};
constexpr Clarity kApart{1, 8};  // Lower than its neighbours, but with deep valleys between.
constexpr Clarity kFaint{0, 2};
constexpr double kLeastShare = 0.006;  // Of the strongest resonance: 22 dB.

constexpr double kSemitone = 0.06;
constexpr double kLeastGapHz = 15;

std::span<const double> between(const Spectrum& spectrum, double low_hz, double high_hz) {
  const std::size_t first = Spectrum::cell_at(low_hz);
  return spectrum.density().subspan(first, Spectrum::cell_at(high_hz) - first + 1);
}

// The median of the octave around `hz`.
double surroundings(const Spectrum& spectrum, double hz) {
  return analysis::median(between(spectrum, hz / std::numbers::sqrt2, hz * std::numbers::sqrt2));
}

// How far from the peak the power has halved, if it does so before it rises higher.
std::optional<double> half_width_hz(const Spectrum& spectrum, std::size_t peak, int direction) {
  const double hz = Spectrum::centre_hz(peak), half = spectrum[peak] / 2;
  for (std::size_t cell = peak + direction; cell < Spectrum::kCells; cell += direction) {
    const double distance = std::abs(Spectrum::centre_hz(cell) - hz);
    if (spectrum[cell] > spectrum[peak] || distance > hz / 3) break;
    if (spectrum[cell] > half) continue;
    const double overshoot = (half - spectrum[cell]) / (spectrum[cell - direction] - spectrum[cell]);
    return distance - overshoot * std::abs(Spectrum::centre_hz(cell) - Spectrum::centre_hz(cell - direction));
  }
  return std::nullopt;
}

// The lowest power on the way from the peak to anything higher, within half an octave.
double valley(const Spectrum& spectrum, std::size_t peak, int direction) {
  const double hz = Spectrum::centre_hz(peak);
  const std::size_t end = Spectrum::cell_at(direction > 0 ? hz * std::numbers::sqrt2 : hz / std::numbers::sqrt2);
  double lowest = spectrum[peak];
  for (std::size_t cell = peak; cell != end && spectrum[cell] <= spectrum[peak]; cell += direction) {
    lowest = std::min(lowest, spectrum[cell]);
  }
  return lowest;
}

std::optional<Mode> mode_at(const Spectrum& spectrum, std::size_t peak, Clarity least) {
  if (spectrum[peak] <= spectrum[peak - 1] || spectrum[peak] < spectrum[peak + 1]) return std::nullopt;
  const double hz = Spectrum::centre_hz(peak);
  const double height = spectrum[peak] / surroundings(spectrum, hz);
  const double prominence = spectrum[peak] / std::max(valley(spectrum, peak, -1), valley(spectrum, peak, 1));
  const auto below = half_width_hz(spectrum, peak, -1), above = half_width_hz(spectrum, peak, 1);
  if (height < least.height || prominence < least.prominence || !below || !above) return std::nullopt;
  // A shoulder on one side belongs to another resonance.
  const double bandwidth_hz = std::min(*below + *above, 2.5 * std::min(*below, *above));
  const double gain = std::sqrt(std::max(height, std::min(prominence, kTall.prominence)));
  return Mode{hz, std::max(bandwidth_hz, Mode::kLeastBandwidthHz), std::min(gain, Mode::kMostGain)};
}

}  // namespace

std::vector<Mode> lowest_modes(const Spectrum& spectrum, std::size_t count, double length_seconds) {
  // Cutting a response short widens every resonance to 0.89 / length or more, and adds ripples half as wide.
  const double narrowest_hz = length_seconds > 0 ? 0.6 / length_seconds : 0;
  const double strongest = std::ranges::max(between(spectrum, kLowestResonanceHz, kHighestResonanceHz));
  const std::size_t end = Spectrum::cell_at(kHighestResonanceHz);
  std::vector<Mode> modes;
  for (std::size_t cell = Spectrum::cell_at(kLowestResonanceHz); cell < end && modes.size() < count; ++cell) {
    const double hz = Spectrum::centre_hz(cell);
    const double gap_hz = std::max(kLeastGapHz, kSemitone * hz);
    if (spectrum[cell] < kLeastShare * strongest) continue;
    if (spectrum[cell] < std::ranges::max(between(spectrum, hz - gap_hz, hz + gap_hz))) continue;
    auto mode = mode_at(spectrum, cell, kTall);
    if (!mode) mode = mode_at(spectrum, cell, kApart);
    if (mode && mode->bandwidth_hz >= narrowest_hz) modes.push_back(*mode);
  }
  return modes;
}

std::optional<Mode> mode_near(const Spectrum& spectrum, double hz) {
  std::optional<Mode> best;
  double most_power = 0;
  for (std::size_t cell = Spectrum::cell_at(hz / (1 + kSemitone)); cell <= Spectrum::cell_at(hz * (1 + kSemitone));
       ++cell) {
    if (spectrum[cell] <= most_power) continue;
    if (const auto mode = mode_at(spectrum, cell, kFaint)) {
      best = mode;
      most_power = spectrum[cell];
    }
  }
  return best;
}

}  // namespace morph::body
