#include "engine/nodes/body/analysis/noise.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "engine/analysis/median.hpp"
#include "engine/nodes/body/analysis/mode_finder.hpp"

namespace morph::body {
namespace {

// Cleaning digs no deeper than 65 dB under the strongest resonance. Nothing down there is heard, and holes cost poles.
constexpr double kDeepestCleaning = 3e-7;

// The power that `frames` of the noise would have.
Spectrum noise_spectrum(std::vector<double> noise, double frames, double rate) {
  const auto length = static_cast<double>(noise.size());
  for (std::size_t n = 0; n < noise.size(); ++n) {
    noise[n] *= std::sqrt(2 * frames / length) * std::sin(std::numbers::pi * (static_cast<double>(n) + 0.5) / length);
  }
  return Spectrum::of(noise, rate);
}

// Returns the share of the audible range that was mostly noise.
double subtract_noise(Spectrum& spectrum, const Spectrum& noise) {
  constexpr double kLeastGain = 0.03;
  const Spectrum of_noise = noise.smoothed(1.0 / 3), with_noise = spectrum.smoothed(1.0 / 3);
  const double harmless = kDeepestCleaning * std::ranges::max(spectrum.density());
  const std::size_t first = Spectrum::cell_at(80), last = Spectrum::cell_at(5000);
  double drowned = 0;
  for (std::size_t cell = 0; cell < Spectrum::kCells; ++cell) {
    const double all = with_noise[cell];
    const double gain = std::max(1 - of_noise[cell] / all, kLeastGain);
    spectrum[cell] *= gain;
    if (cell >= first && cell < last && gain < 0.25 && all > 4 * harmless) ++drowned;
  }
  return drowned / static_cast<double>(last - first);
}

// Subtraction leaves the peaks of hum and rumble standing, only lower. Those that would pass for modes are levelled.
void level_noise_peaks(Capture& capture, const Spectrum& raw, const Spectrum& noise) {
  // Noise reaches 2.5 times its RMS in one cell of 500, and a short sample may understate its power by half.
  constexpr double kLeastClearance = 2.5, kSafeClearance = 3.5;
  const double resolution_hz = 1 / capture.length_seconds;
  const Spectrum smooth_noise = noise.smoothed(2.0 / 3);
  // Noise adds to the body's own sound by amplitude, so it can raise a peak that is far stronger than itself.
  const auto clearance = [&](const Mode& mode) {
    const std::size_t cell = Spectrum::cell_at(mode.hz);
    const double hum = noise.mean(std::max(mode.hz - resolution_hz / 2, 0.0), mode.hz + resolution_hz / 2);
    return std::sqrt(raw[cell]) * (1 - 1 / mode.gain) / std::sqrt(std::max(hum, smooth_noise[cell]));
  };
  const auto is_noise = [&](const Mode& mode) { return clearance(mode) < kLeastClearance; };
  for (std::size_t round = 0; round < 2 * kMaxModes; ++round) {
    const std::vector<Mode> modes = lowest_modes(capture.spectrum, kMaxModes, capture.length_seconds);
    const auto peak = std::ranges::find_if(modes, is_noise);
    if (peak == modes.end()) {
      const auto weakest = std::ranges::min_element(modes, {}, clearance);
      if (weakest == modes.end() || clearance(*weakest) >= kSafeClearance) return;
      capture.warnings.push_back(
          fmt::format("the resonance at {:.0f} Hz may be hum or rumble; record closer or in a quieter room, or name "
                      "the true ones with modes_hz",
                      weakest->hz));
      return;
    }
    if (round == 0) {
      capture.warnings.push_back(
          fmt::format("a peak at {:.0f} Hz is also in the silence, so it is left out as hum or rumble; if the body "
                      "has a resonance there, record it closer or in a quieter room",
                      peak->hz));
    }
    // A hum's skirts reach past the peak, so the whole octave is levelled, up to any real resonance.
    std::size_t first = Spectrum::cell_at(peak->hz), end = first + 1;
    const auto belongs = [&](std::size_t cell) {
      const double hz = Spectrum::centre_hz(cell);
      const auto is_near = [&](const Mode& mode) {
        return std::abs(mode.hz - hz) < mode.bandwidth_hz + resolution_hz && !is_noise(mode);
      };
      return std::abs(std::log2(hz / peak->hz)) < 0.5 && std::ranges::none_of(modes, is_near);
    };
    while (belongs(first - 1)) --first;
    while (belongs(end)) ++end;
    const auto cells = capture.spectrum.density().subspan(first, end - first);
    const double level = analysis::median(cells);
    for (std::size_t cell = first; cell < end; ++cell) capture.spectrum[cell] = level;
  }
}

}  // namespace

void remove_noise(Capture& capture, std::vector<double> noise, std::size_t frames, double sample_rate) {
  const Spectrum raw = capture.spectrum;
  const Spectrum of_noise = noise_spectrum(std::move(noise), static_cast<double>(frames), sample_rate);
  if (subtract_noise(capture.spectrum, of_noise) > 0.1) {
    capture.warnings.emplace_back("noise covers part of the tap; record it closer, in a quieter room, or tap harder");
  }
  level_noise_peaks(capture, raw, of_noise);
}

void limit_cleaning(Spectrum& clean, const Spectrum& raw) {
  const double deepest = kDeepestCleaning * std::ranges::max(clean.density());
  const Spectrum before = raw.smoothed(1.0 / 6), after = clean.smoothed(1.0 / 6);
  for (std::size_t cell = 0; cell < Spectrum::kCells; ++cell) {
    if (after[cell] < deepest)
      clean[cell] = raw[cell] * std::min(deepest / before[cell], 1.0) + std::numeric_limits<float>::min();
  }
}

}  // namespace morph::body
