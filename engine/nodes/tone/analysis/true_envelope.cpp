#include "engine/nodes/tone/analysis/true_envelope.hpp"

#include <algorithm>
#include <vector>

#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

constexpr double kCurveStep = kPi / kCurvePoints;

// Kept both ways round, so that each transform's inner loop runs along a row.
struct Cosines {
  std::array<Curve, kCepstrumSize> by_term;
  std::array<Cepstrum, kCurvePoints> by_point;
};

const Cosines& cosines() {
  static const Cosines table = [] {
    Cosines made{};
    for (std::size_t n = 0; n < kCepstrumSize; ++n) {
      for (std::size_t i = 0; i < kCurvePoints; ++i) {
        const auto cosine =
            static_cast<float>(std::cos(static_cast<double>(n) * (static_cast<double>(i) + 0.5) * kCurveStep));
        made.by_term[n][i] = cosine;
        made.by_point[i][n] = cosine * (n == 0 ? 1.0F : 2.0F) / kCurvePoints;
      }
    }
    return made;
  }();
  return table;
}

// Straight lines between the peaks, and the highest peak where several share a step.
Curve join_peaks(std::span<const float> hz, std::span<const float> levels) {
  std::vector<double> places(hz.size());
  std::ranges::transform(hz, places.begin(), [](float peak) { return envelope_angle(peak) / kCurveStep; });
  Curve curve{};
  std::size_t above = 0;
  for (std::size_t i = 0; i < kCurvePoints; ++i) {
    const double place = static_cast<double>(i) + 0.5;
    while (above < places.size() && places[above] < place) ++above;
    if (above == 0 || above == places.size()) {
      curve[i] = above == 0 ? levels.front() : levels.back();
    } else {
      const double fraction = (place - places[above - 1]) / (places[above] - places[above - 1]);
      curve[i] = std::lerp(levels[above - 1], levels[above], static_cast<float>(fraction));
    }
  }
  for (std::size_t k = 0; k < places.size(); ++k) {
    float& point = curve[std::min(static_cast<std::size_t>(places[k]), kCurvePoints - 1)];
    point = std::max(point, levels[k]);
  }
  return curve;
}

}  // namespace

Curve curve_of(std::span<const float> cepstrum) {
  const Cosines& table = cosines();
  Curve curve{};
  for (std::size_t n = 0; n < cepstrum.size(); ++n) {
    for (std::size_t i = 0; i < kCurvePoints; ++i) curve[i] += cepstrum[n] * table.by_term[n][i];
  }
  return curve;
}

void cosine_series(const Curve& curve, std::span<float> terms) {
  const Cosines& table = cosines();
  Cepstrum sums{};
  for (std::size_t i = 0; i < kCurvePoints; ++i) {
    for (std::size_t n = 0; n < kCepstrumSize; ++n) sums[n] += curve[i] * table.by_point[i][n];
  }
  std::copy_n(sums.begin(), terms.size(), terms.begin());
}

Cepstrum true_envelope(std::span<const float> hz, std::span<const float> levels) {
  constexpr float kRange = 60 * kDecibel;
  constexpr int kRounds = 8;
  const Curve peaks = join_peaks(hz, levels);
  Curve smooth{};
  const float floor = std::ranges::max(peaks) - kRange;
  smooth.fill(floor);
  Cepstrum cepstrum{};
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t i = 0; i < kCurvePoints; ++i) smooth[i] = std::max({peaks[i], smooth[i], floor});
    cosine_series(smooth, cepstrum);
    smooth = curve_of(cepstrum);
  }
  return cepstrum;
}

float curve_at(std::span<const float> curve, float angle) noexcept {
  const auto size = static_cast<float>(curve.size());
  const float place = std::clamp(angle / static_cast<float>(kPi) * size - 0.5F, 0.0F, size - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), curve.size() - 2);
  return curve[below] + (place - static_cast<float>(below)) * (curve[below + 1] - curve[below]);
}

}  // namespace morph::tone
