#include "engine/nodes/body/model/spectrum.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "engine/dsp/fft.hpp"

namespace morph::body {
namespace {

// Cells are equally wide well below the knee and equal intervals well above it: 0.3 Hz at 100 Hz, 17 Hz at 10 kHz.
constexpr double kKneeHz = 100;
constexpr double kTopHz = 96000;

std::vector<double> integrate(std::span<const double> from, std::span<const double> density,
                              std::span<const double> to) {
  std::vector<double> energies(to.size() - 1);
  for (std::size_t source = 0, target = 0; source < density.size() && target < energies.size();) {
    const double overlap = std::min(from[source + 1], to[target + 1]) - std::max(from[source], to[target]);
    if (overlap > 0) energies[target] += overlap * density[source];
    ++(from[source + 1] < to[target + 1] ? source : target);
  }
  return energies;
}

}  // namespace

std::span<const double> Spectrum::edges_hz() {
  static const std::vector<double> edges = [] {
    std::vector<double> all(kCells + 1);
    const double step = std::log1p(kTopHz / kKneeHz) / kCells;
    for (std::size_t i = 0; i <= kCells; ++i) all[i] = kKneeHz * std::expm1(step * static_cast<double>(i));
    return all;
  }();
  return edges;
}

std::size_t Spectrum::cell_at(double hz) {
  const auto inner = edges_hz().subspan(1, kCells - 1);
  return std::ranges::upper_bound(inner, hz) - inner.begin();
}

Spectrum::Spectrum(std::span<const double> edges, std::span<const double> density)
    : density_(integrate(edges, density, edges_hz())) {
  const double top_hz = edges.back();
  const double top = integrate(edges, density, std::array{0.95 * top_hz, top_hz})[0] / (0.05 * top_hz);
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    density_[cell] /= edges_hz()[cell + 1] - edges_hz()[cell];
    if (edges_hz()[cell + 1] > top_hz) density_[cell] = top * std::pow(top_hz / centre_hz(cell), 8);
  }
}

Spectrum Spectrum::of(std::span<const double> response, double sample_rate) {
  constexpr double kWidestBinHz = 0.5;
  const std::size_t size =
      std::bit_ceil(std::max(2 * response.size(), static_cast<std::size_t>(sample_rate / kWidestBinHz)));
  const std::vector<double> power = dsp::power_spectrum(response, size);
  std::vector<double> edges(power.size() + 1);
  for (std::size_t bin = 1; bin < power.size(); ++bin) {
    edges[bin] = (static_cast<double>(bin) - 0.5) * sample_rate / static_cast<double>(size);
  }
  edges.back() = sample_rate / 2;
  Spectrum spectrum(edges, power);
  for (double& cell : spectrum.density_) cell += std::numeric_limits<float>::min();  // So that any two can be divided.
  return spectrum;
}

std::vector<double> Spectrum::energies(std::span<const double> edges) const {
  return integrate(edges_hz(), density_, edges);
}

double Spectrum::mean(double low_hz, double high_hz) const {
  return energies(std::array{low_hz, high_hz})[0] / (high_hz - low_hz);
}

Spectrum Spectrum::smoothed(double octaves) const {
  return smoothed([octaves](double /*hz*/) { return octaves; });
}

Spectrum Spectrum::smoothed(const std::function<double(double hz)>& octaves_at) const {
  // From the top, where cells are weakest, so that the differences keep their digits.
  const auto edges = edges_hz();
  std::vector<double> above(kCells + 1);
  for (std::size_t cell = kCells; cell-- > 0;) {
    above[cell] = above[cell + 1] + density_[cell] * (edges[cell + 1] - edges[cell]);
  }
  Spectrum result = *this;
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    const double hz = centre_hz(cell), ratio = std::exp2(octaves_at(hz) / 2);
    const std::size_t first = cell_at(hz / ratio), end = cell_at(hz * ratio) + 1;
    if (end - first < 2) continue;
    result[cell] = std::max(above[first] - above[end], 1e-15 * above[first]) / (edges[end] - edges[first]);
  }
  return result;
}

Spectrum operator*(Spectrum a, const Spectrum& b) {
  std::ranges::transform(a.density_, b.density_, a.density_.begin(), std::multiplies{});
  return a;
}

Spectrum operator/(Spectrum a, const Spectrum& b) {
  std::ranges::transform(a.density_, b.density_, a.density_.begin(), std::divides{});
  return a;
}

double third_octave_error_db(const Spectrum& a, const Spectrum& b) {
  std::vector<double> edges;
  for (int band = -11; band <= 11; ++band) edges.push_back(1000 * std::exp2((band - 0.5) / 3));
  std::vector<double> differences = a.energies(edges);
  std::ranges::transform(differences, b.energies(edges), differences.begin(),
                         [](double x, double y) { return 10 * std::log10(x / y); });
  const auto count = static_cast<double>(differences.size());
  const double mean = std::accumulate(differences.begin(), differences.end(), 0.0) / count;
  double squares = 0;
  for (const double difference : differences) squares += (difference - mean) * (difference - mean);
  return std::sqrt(squares / count);
}

}  // namespace morph::body
