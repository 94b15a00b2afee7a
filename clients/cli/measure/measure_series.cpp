#include "clients/cli/measure/measure_series.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/analysis/mel.hpp"
#include "engine/dsp/peak.hpp"

namespace morph::cli {
namespace {

constexpr auto kMelFrames = static_cast<std::size_t>(1.5 * kMelImageRate) / analysis::kMelHop;
constexpr std::size_t kMelBands = 64;
constexpr double kLowestBandHz = 80;
constexpr double kHighestBandHz = 12000;
constexpr double kFloorUnderMean = 1e-5;  // 50 dB, which is some 70 dB under a note's loudest cell.
constexpr double kAlikeDb = 1e-3;

}  // namespace

MelImage mel_image(std::span<const float> sound) {
  const double lowest = analysis::mel_of(kLowestBandHz);
  const analysis::MelBands bands{kMelBands, lowest, (analysis::mel_of(kHighestBandHz) - lowest) / (kMelBands - 1)};
  // At full scale, so that no file's level is too high or too low for the powers.
  std::vector<float> scaled(sound.begin(), sound.end());
  const float peak = dsp::peak_of(sound);
  for (float& sample : scaled) sample = peak > 0 ? sample / peak : 0;
  const analysis::Table table = analysis::mel_spectrogram(scaled, kMelImageRate, bands, kMelFrames);

  std::vector<double> power;
  for (std::size_t row = 0; row < table.rows(); ++row) power.insert(power.end(), table[row].begin(), table[row].end());
  const double mean = std::reduce(power.begin(), power.end()) / static_cast<double>(power.size());
  MelImage image(power.size());
  if (mean == 0) return image;
  std::ranges::transform(power, image.begin(), [&](double cell) {
    return static_cast<float>(10 * std::log10(1 + cell / (kFloorUnderMean * mean)));
  });
  return image;
}

double distance_db(const MelImage& a, const MelImage& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += std::pow(static_cast<double>(a[i]) - b[i], 2);
  return std::sqrt(sum / static_cast<double>(a.size()));
}

std::vector<double> steps_db(std::span<const MelImage> series) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < series.size(); ++i) steps.push_back(distance_db(series[i - 1], series[i]));
  return steps;
}

std::optional<SeriesCriteria> series_criteria(std::span<const MelImage> series) {
  const double ends = distance_db(series.front(), series.back());
  if (ends < kAlikeDb) return std::nullopt;

  const std::vector<double> steps = steps_db(series);
  const auto count = static_cast<double>(steps.size());
  const double mean = std::reduce(steps.begin(), steps.end()) / count;
  double variance = 0;
  for (const double step : steps) variance += (step - mean) * (step - mean) / count;

  // The distance is Euclidean, so three of them make a triangle, whose height is wanted.
  double heights = 0;
  for (const MelImage& image : series.subspan(1, series.size() - 2)) {
    const double to_first = distance_db(image, series.front());
    const double to_last = distance_db(image, series.back());
    const double along = (ends * ends + to_first * to_first - to_last * to_last) / (2 * ends);
    heights += std::sqrt(std::max(to_first * to_first - along * along, 0.0));
  }
  return SeriesCriteria{mean / ends, std::sqrt(variance) / ends, heights / (count - 1) / ends};
}

double departure_from_line(std::span<const double> values) {
  double most = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(values.size() - 1);
    most = std::max(most, std::abs(values[i] - std::lerp(values.front(), values.back(), share)));
  }
  return most;
}

}  // namespace morph::cli
