#include "engine/nodes/body/realtime/lattice_morph.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/dsp/lattice_math.hpp"
#include "engine/dsp/linear_prediction.hpp"
#include "engine/dsp/warp.hpp"

namespace morph::body {
namespace {

// Far past the ends of a chain, poles come so near the unit circle that they would ring for minutes.
constexpr double kLongestRingSeconds = 4;

void mix_rows(const std::vector<std::vector<float>>& table, const node::Blend& blend, std::span<float> sum) noexcept {
  std::ranges::fill(sum, 0.0F);
  for (const auto [body, weight] : blend.terms()) {
    const float* row = table[body].data();
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += weight * row[i];
  }
}

// How far the blend lies outside its bodies.
float overshoot(const node::Blend& blend) noexcept {
  float sum = 0;
  for (const auto& term : blend.terms()) sum -= std::min(term.weight, 0.0F);
  return sum;
}

}  // namespace

LatticeMorph::LatticeMorph(const FittedPart& part, double sample_rate)
    : stretch_(static_cast<float>(part.stretch)),
      most_loss_(static_cast<float>(std::log(1000.0) / (kLongestRingSeconds * sample_rate))) {
  for (const Filter& filter : part.filters) {
    reflection_table_.emplace_back(filter.reflections.begin(), filter.reflections.end());
    std::vector<float>& ratios = ratio_table_.emplace_back();
    for (const double k : filter.reflections) ratios.push_back(static_cast<float>(2 * std::atanh(k)));
    tap_table_.emplace_back(filter.taps.begin(), filter.taps.end());
  }
  reflections_ = by_ratios_ = within_ = reflection_table_[0];
  taps_ = tap_table_[0];
}

void LatticeMorph::move_to(const node::Blend& blend, float lar_share, float size) noexcept {
  const float beyond = overshoot(blend);
  if (beyond > 0) {
    mix_beyond(blend, lar_share);
  } else {
    mix_within(blend, lar_share, reflections_);
  }
  if (!taps_.empty()) {
    // The numerator needs no care for stability. At unit energy it cannot make the lattice louder, wherever it goes.
    mix_rows(tap_table_, blend, taps_);
    const float scale = 1 / std::sqrt(std::transform_reduce(taps_.begin(), taps_.end(), taps_.begin(), 1e-12F));
    for (float& tap : taps_) tap *= scale;
  }
  warp_ = static_cast<float>(dsp::warp_of(stretch_ * size));
  retention_ = 1 - most_loss_ * std::min(beyond, 1.0F);
}

void LatticeMorph::mix_within(const node::Blend& blend, float lar_share, std::span<float> result) noexcept {
  mix_rows(reflection_table_, blend, result);
  if (lar_share == 0) return;
  mix_rows(ratio_table_, blend, by_ratios_);
  dsp::reflections_from_area_ratios(by_ratios_);
  for (std::size_t i = 0; i < result.size(); ++i) result[i] += lar_share * (by_ratios_[i] - result[i]);
}

// Log area ratios stay stable at any value, so they carry on past the bodies (Penttinen 2001, eq. 3).
void LatticeMorph::mix_beyond(const node::Blend& blend, float lar_share) noexcept {
  mix_rows(ratio_table_, blend, reflections_);
  dsp::reflections_from_area_ratios(reflections_);
  if (blend.terms().size() == 2) return;

  // On the way from an outlying alpha to weights, the blend comes back inside between bodies, where the two domains
  // differ. Carrying their difference at the nearest inner blend makes that crossing smooth.
  node::Blend inner;
  const float total = 1 + overshoot(blend);
  for (const auto [body, weight] : blend.terms()) inner.add(body, std::max(weight, 0.0F) / total);
  mix_within(inner, lar_share, within_);
  mix_rows(ratio_table_, inner, by_ratios_);
  dsp::reflections_from_area_ratios(by_ratios_);
  constexpr auto kMost = static_cast<float>(dsp::kMaxReflection);
  for (std::size_t i = 0; i < reflections_.size(); ++i) {
    reflections_[i] = std::clamp(reflections_[i] + within_[i] - by_ratios_[i], -kMost, kMost);
  }
}

}  // namespace morph::body
