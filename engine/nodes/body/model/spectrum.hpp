#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace morph::body {

// Power density over frequency in Hz, as the mean of each of a fixed set of cells that widen with frequency. It belongs
// to no sample rate, so a filter can be fitted to it at any.
class Spectrum {
 public:
  static constexpr std::size_t kCells = 4096;

  // Flat.
  Spectrum() : density_(kCells, 1.0) {}

  // From cells with other edges, which start at 0 Hz. Past the last edge the spectrum rolls off.
  Spectrum(std::span<const double> edges_hz, std::span<const double> density);

  [[nodiscard]] static Spectrum of(std::span<const double> response, double sample_rate);

  [[nodiscard]] static std::span<const double> edges_hz();
  [[nodiscard]] static double centre_hz(std::size_t cell) { return (edges_hz()[cell] + edges_hz()[cell + 1]) / 2; }
  [[nodiscard]] static std::size_t cell_at(double hz);

  [[nodiscard]] double& operator[](std::size_t cell) { return density_[cell]; }
  [[nodiscard]] double operator[](std::size_t cell) const { return density_[cell]; }
  [[nodiscard]] std::span<const double> density() const { return density_; }

  // The energy between each pair of neighbouring edges.
  [[nodiscard]] std::vector<double> energies(std::span<const double> edges_hz) const;
  [[nodiscard]] double mean(double low_hz, double high_hz) const;

  // Each cell becomes the mean of a band this wide around it.
  [[nodiscard]] Spectrum smoothed(double octaves) const;
  [[nodiscard]] Spectrum smoothed(const std::function<double(double hz)>& octaves_at) const;

  friend Spectrum operator*(Spectrum a, const Spectrum& b);
  friend Spectrum operator/(Spectrum a, const Spectrum& b);

 private:
  std::vector<double> density_;
};

// The RMS difference over the third octaves from 80 Hz to 10 kHz, overall level aside.
[[nodiscard]] double third_octave_error_db(const Spectrum& a, const Spectrum& b);

}  // namespace morph::body
