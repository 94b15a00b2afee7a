#include "engine/nodes/tone/analysis/bell_tracks.hpp"

#include <algorithm>
#include <numeric>

namespace morph::tone {
namespace {

// To the nearest other carrier, or to 0 Hz.
double gap_hz(const Carriers& carriers, std::size_t k) {
  const std::vector<double>& ratios = carriers.ratios;
  const double below = ratios[k] - (k > 0 ? ratios[k - 1] : 0);
  return carriers.pitch_hz.front() * (k + 1 < ratios.size() ? std::min(below, ratios[k + 1] - ratios[k]) : below);
}

// `window` has an odd length. Outside the table there is silence.
void smooth_column(Table& table, std::size_t column, std::span<const float> window) {
  std::vector<float> padded(table.rows() + window.size());
  for (std::size_t row = 0; row < table.rows(); ++row) padded[row + window.size() / 2] = table[row][column];
  const float scale = 1 / std::reduce(window.begin(), window.end());
  for (std::size_t row = 0; row < table.rows(); ++row)
    table[row][column] = scale * std::transform_reduce(window.begin(), window.end(), &padded[row], 0.0F);
}

void add_to(Table& sums, const Table& terms) {
  for (std::size_t row = 0; row < sums.rows(); ++row)
    std::ranges::transform(sums[row], terms[row], sums[row].begin(), std::plus{});
}

}  // namespace

Phasors demodulate_apart(std::span<const float> samples, const Carriers& carriers) {
  constexpr double kLeastGapHz = 15;
  const double frame_hz = kAnalysisRate / static_cast<double>(carriers.hop);
  Phasors phasors = demodulate(samples, carriers);
  for (std::size_t k = 0; k < carriers.ratios.size(); ++k) {
    const double period = frame_hz / std::max(gap_hz(carriers, k), kLeastGapHz);  // Of the beat, in frames.
    if (period <= 1) continue;
    // Four periods, less the first value, which is 0.
    const std::vector<float> window = analysis_window(2 * static_cast<std::size_t>(std::ceil(2 * period)));
    smooth_column(phasors.real, k, std::span(window).subspan(1));
    smooth_column(phasors.imaginary, k, std::span(window).subspan(1));
  }
  return phasors;
}

// Each round measures what the tracks still miss, and adds it to them: Van Cittert's deconvolution.
Phasors track_bell(std::span<const float> samples, const Carriers& carriers) {
  constexpr int kRounds = 3;
  Phasors phasors = demodulate_apart(samples, carriers);
  for (int round = 0; round < kRounds; ++round) {
    std::vector<float> residual(samples.begin(), samples.end());
    subtract(phasors, carriers, residual);
    const Phasors missed = demodulate_apart(residual, carriers);
    add_to(phasors.real, missed.real);
    add_to(phasors.imaginary, missed.imaginary);
  }
  return phasors;
}

}  // namespace morph::tone
