#include "engine/nodes/tone/even/hearing.hpp"

#include <numeric>

#include "engine/nodes/tone/even/excitation.hpp"

namespace morph::tone {
namespace {

constexpr std::size_t kAuditoryFilters = 36;
using Filtered = std::array<float, kAuditoryFilters>;

// What each filter passes of each band. They are rounded exponentials, one to each equivalent rectangular bandwidth
// (Glasberg and Moore 1990).
const std::array<Filtered, kFineBands>& auditory_filters() {
  static const auto filters = [] {
    std::array<Filtered, kFineBands> made{};
    for (std::size_t filter = 0; filter < kAuditoryFilters; ++filter) {
      const double centre_hz = (std::pow(10, (static_cast<double>(filter) + 3) / 21.4) - 1) / 4.37e-3;
      const double width_hz = 24.7 * (4.37e-3 * centre_hz + 1);
      for (std::size_t band = 0; band < kFineBands; ++band) {
        const double offset = 4 * std::abs(fine_band_frequencies()[band] - centre_hz) / width_hz;
        made[band][filter] = static_cast<float>((1 + offset) * std::exp(-offset));
      }
    }
    return made;
  }();
  return filters;
}

// Of three neighbouring bands, which hold all of a partial wherever it lies.
float loudest_of(const Table& excitation) {
  float loudest = 1e-25F;
  for (std::size_t row = 0; row < excitation.rows(); ++row) {
    const std::span<const float> powers = excitation[row];
    for (std::size_t band = 2; band < kFineBands; ++band)
      loudest = std::max(loudest, powers[band - 2] + powers[band - 1] + powers[band]);
  }
  return loudest;
}

// Loudness grows as about the fourth root of power (Zwicker and Fastl 1999). The cells sum to 1.
Table loudness_of(const Table& excitation) {
  constexpr float kThreshold = 1e-7F;
  const auto compressed = [](float power) { return std::sqrt(std::sqrt(power + kThreshold)); };
  const auto& filters = auditory_filters();
  const float scale = 1 / loudest_of(excitation);
  Table loudness(excitation.rows(), kAuditoryFilters);
  float total = 1e-25F;
  for (std::size_t row = 0; row < loudness.rows(); ++row) {
    Filtered powers{};
    for (std::size_t band = 0; band < kFineBands; ++band) {
      const float power = scale * excitation[row][band];
      for (std::size_t filter = 0; filter < kAuditoryFilters; ++filter) powers[filter] += power * filters[band][filter];
    }
    std::ranges::transform(powers, loudness[row].begin(),
                           [&](float power) { return compressed(power) - compressed(0); });
    total += std::reduce(loudness[row].begin(), loudness[row].end());
  }
  for (std::size_t row = 0; row < loudness.rows(); ++row) {
    for (float& cell : loudness[row]) cell /= total;
  }
  return loudness;
}

// Each band masks its neighbours. With no such skirts, a band's level would leap as a partial came into it.
FinePowers with_skirts(std::span<const float> excitation) {
  constexpr float kSkirt = 0.05F;
  FinePowers powers{};
  std::ranges::copy(excitation, powers.begin());
  for (std::size_t band = 1; band < kFineBands; ++band) powers[band] += kSkirt * powers[band - 1];
  for (std::size_t band = kFineBands - 1; band > 0; --band) powers[band - 1] += kSkirt * powers[band];
  return powers;
}

Table level_of(const Table& excitation) {
  constexpr float kThreshold = 5e-7F;       // 60 dB down, in a whole noise band.
  constexpr std::size_t kHeardBands = 110;  // To 12 kHz, above which the ear's own threshold rises steeply.
  const float scale = 1 / (kThreshold * loudest_of(excitation));
  Table level(excitation.rows(), kHeardBands);
  for (std::size_t row = 0; row < level.rows(); ++row) {
    const FinePowers powers = with_skirts(excitation[row]);
    std::ranges::transform(std::span(powers).first(kHeardBands), level[row].begin(),
                           [&](float power) { return std::log(1 + power * scale) * (0.5F / kDecibel); });
  }
  return level;
}

// Unlike the centroid of the envelope it counts quiet partials and noise, as ears do.
double brightness_of(const Table& level) {
  double moment = 0;
  double sum = 1e-20;
  for (std::size_t row = 0; row < level.rows(); ++row) {
    for (std::size_t band = 0; band < level.columns(); ++band) {
      moment += static_cast<double>(band) * level[row][band];
      sum += level[row][band];
    }
  }
  return moment / sum * kNoiseBandMel / 2;
}

// The power of the note's mean amplitudes in a band one pitch wide round each harmonic.
std::vector<float> harmonic_powers(const Table& excitation, double pitch_hz) {
  std::array<double, kFineBands> amplitudes{};
  for (std::size_t row = 0; row < excitation.rows(); ++row) {
    for (std::size_t band = 0; band < kFineBands; ++band) amplitudes[band] += std::sqrt(excitation[row][band]);
  }
  std::vector<float> powers(static_cast<std::size_t>(kTopHz / pitch_hz));
  double low = fine_band_at(pitch_hz / 2) + 0.5;
  for (std::size_t k = 0; k < powers.size(); ++k) {
    const double high = fine_band_at((static_cast<double>(k) + 1.5) * pitch_hz) + 0.5;
    for (auto band = static_cast<std::size_t>(std::max(low, 0.0)); band < kFineBands; ++band) {
      const double overlap = std::min(high, static_cast<double>(band + 1)) - std::max(low, static_cast<double>(band));
      if (overlap <= 0) break;
      powers[k] += static_cast<float>(overlap * amplitudes[band] * amplitudes[band]);
    }
    low = high;
  }
  return powers;
}

template <typename Difference>
double sum_of_differences(const Table& a, const Table& b, Difference difference) {
  double sum = 1e-12;
  for (std::size_t row = 0; row < a.rows(); ++row)
    sum += std::transform_reduce(a[row].begin(), a[row].end(), b[row].begin(), 0.0F, std::plus{}, difference);
  return sum;
}

}  // namespace

Sensation sensation_of(const Table& excitation, double pitch_hz) {
  pitch_hz = std::clamp(pitch_hz, 25.0, kTopHz / 4);
  Sensation sensation{loudness_of(excitation), level_of(excitation)};
  sensation.descriptors.front() = brightness_of(sensation.level);
  const Shape shape = shape_of(heard_envelope_of_harmonics(harmonic_powers(excitation, pitch_hz), pitch_hz));
  std::ranges::copy(shape.values(), sensation.descriptors.begin() + 1);
  return sensation;
}

Distances distances_between(const Sensation& a, const Sensation& b) {
  const double squares = sum_of_differences(a.level, b.level, [](float x, float y) { return (x - y) * (x - y); });
  return {sum_of_differences(a.loudness, b.loudness, [](float x, float y) { return std::abs(x - y); }),
          std::sqrt(squares / static_cast<double>(a.level.rows() * a.level.columns()))};
}

}  // namespace morph::tone
