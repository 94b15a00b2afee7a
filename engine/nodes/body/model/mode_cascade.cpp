#include "engine/nodes/body/model/mode_cascade.hpp"

#include <algorithm>
#include <cmath>

namespace morph::body {

Spectrum spectrum_of(std::span<const Mode> modes) {
  Spectrum spectrum;
  for (std::size_t cell = 0; cell < Spectrum::kCells && !modes.empty(); ++cell) {
    const double hz = Spectrum::centre_hz(cell);
    for (const Mode& mode : modes) spectrum[cell] *= mode.power_at(hz);
  }
  return spectrum;
}

Mode aimed(const Mode& mode, const Spectrum& cascade) {
  constexpr int kShifts = 12;
  constexpr double kNear = 0.006;
  const std::size_t first = Spectrum::cell_at(mode.hz / 1.06), last = Spectrum::cell_at(mode.hz * 1.06);
  const auto miss_hz = [&](const Mode& tried) {
    double peak_hz = 0, most = 0;
    for (std::size_t cell = first; cell <= last; ++cell) {
      const double hz = Spectrum::centre_hz(cell);
      const double power = cascade[cell] * tried.power_at(hz) / mode.power_at(hz);
      if (power > most) most = power, peak_hz = hz;
    }
    return peak_hz - mode.hz;
  };

  // A broad, low mode may not make a peak of its own at all until it is narrowed.
  for (const double narrowing : {1.0, 1.4, 2.0}) {
    Mode tried{mode.hz, mode.bandwidth_hz / narrowing, std::sqrt(1 + (mode.gain * mode.gain - 1) * narrowing)};
    const double step_hz = std::copysign(std::min(tried.bandwidth_hz / 3, 0.02 * mode.hz) / kShifts, miss_hz(tried));
    for (int shift = 0; shift < kShifts; ++shift, tried.hz -= step_hz) {
      if (std::abs(miss_hz(tried)) < std::min(kNear * mode.hz, 1.0 + 0.001 * mode.hz)) return tried;
    }
  }
  return mode;
}

void even_out(std::vector<std::vector<Mode>>& bodies) {
  const std::size_t count = std::ranges::max(bodies, {}, &std::vector<Mode>::size).size();
  for (std::size_t rank = 0; rank < count; ++rank) {
    const auto below_hz = [&](const std::vector<Mode>& modes) { return rank == 0 ? 1 : modes[rank - 1].hz; };
    double interval = 0, damping = 0, known = 0;
    for (const std::vector<Mode>& modes : bodies) {
      if (modes.size() <= rank) continue;
      interval += std::log(modes[rank].hz / below_hz(modes));
      damping += modes[rank].bandwidth_hz / modes[rank].hz;
      ++known;
    }
    for (std::vector<Mode>& modes : bodies) {
      if (modes.size() > rank) continue;
      const double hz = below_hz(modes) * std::exp(interval / known);
      modes.push_back({.hz = hz, .bandwidth_hz = hz * damping / known});
    }
  }
}

}  // namespace morph::body
