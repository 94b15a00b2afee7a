#include "engine/nodes/body/realtime/loudness.hpp"

#include <algorithm>
#include <cmath>

#include "engine/nodes/body/parameters.hpp"
#include "engine/nodes/body/realtime/pink_meter.hpp"

namespace morph::body {
namespace {

// Past the ends of a chain a body's energy may leave the audible range. The gain follows it for 9 dB at most.
constexpr float kMostMakeUp = 1.04F;

// A table gets more knots until it is within 0.1 dB. It starts with enough to catch the swell where a gliding mode
// passes a peak of the filter.
constexpr float kTableTolerance = 0.012F;
constexpr int kLeastHalvings = 5;
constexpr int kMostHalvings = 8;

float log_gain_against(float power_gain) noexcept { return -std::log(power_gain + 1e-20F) / 2; }

template <typename Knot, typename Measure>
void add_knots(std::vector<Knot>& table, Knot end, const Measure& measure, int halvings) {
  const Knot start = table.back();
  const Knot middle = measure((start.alpha + end.alpha) / 2);
  const bool straight = std::abs(middle.log_gain - (start.log_gain + end.log_gain) / 2) < kTableTolerance;
  if (halvings >= kMostHalvings || (halvings >= kLeastHalvings && straight)) {
    table.insert(table.end(), {middle, end});
    return;
  }
  add_knots(table, middle, measure, halvings + 1);
  add_knots(table, end, measure, halvings + 1);
}

}  // namespace

Loudness::Loudness(const FittedChain& fitted, BodyMorph& morph, std::span<const float> positions)
    : estimate_(fitted), bulges_(positions.size() - 1) {
  calibrate(morph, positions, fitted.sample_rate);
  const node::Chain chain({positions.begin(), positions.end()});
  const auto knot_at = [&](float alpha, float lar_share) {
    morph.move_to(Position::at(alpha, lar_share), chain, 0);
    return Knot{alpha, log_gain(morph, chain.blend(alpha, 0))};
  };
  const auto extend = [&](std::vector<Knot>& table, Knot end, float lar_share) {
    if (end.alpha <= table.back().alpha) return;
    add_knots(
        table, end, [&](float alpha) { return knot_at(alpha, lar_share); }, 1);
  };
  auto& [by_reflections, by_ratios] = tables_;
  by_reflections = {knot_at(positions.front(), 0)};
  by_ratios = {knot_at(kMinAlpha, 1)};
  for (const float position : positions) {
    const Knot body = knot_at(position, 0);
    extend(by_reflections, body, 0);
    extend(by_ratios, body, 1);
  }
  extend(by_ratios, knot_at(kMaxAlpha, 1), 1);
}

void Loudness::calibrate(BodyMorph& morph, std::span<const float> positions, double sample_rate) {
  const node::Chain chain({positions.begin(), positions.end()});
  PinkMeter meter(morph, sample_rate);
  const auto played_at = [&](float alpha, float lar_share, float size = 1) {
    Position position = Position::at(alpha, lar_share);
    position.size = size;
    morph.move_to(position, chain, 0);
    return log_gain_against(meter.power_gain(morph));
  };
  // For one filter and its modes, the estimate is good enough at other sizes and between the bodies.
  const bool is_simple = morph.parts.size() == 1 && !morph.reverb;
  corrections_.reserve(positions.size());
  for (const float position : positions) {
    const float played = played_at(position, 0);
    most_log_gain_ = std::max(most_log_gain_, played);
    BySize& missed = corrections_.emplace_back();
    missed.fill(played - log_gain_against(estimate_.power_gain(morph)));
    if (is_simple) continue;
    for (int step = -kSizesEachWay; step <= kSizesEachWay; ++step) {
      if (step == 0) continue;
      const float resized = played_at(position, 0, std::exp2(static_cast<float>(step) / 2));
      missed[step + kSizesEachWay] = resized - log_gain_against(estimate_.power_gain(morph));
    }
  }
  most_log_gain_ += kMostMakeUp;

  if (is_simple) return;
  for (std::size_t first = 0; first < bulges_.size(); ++first) {
    for (const std::size_t domain : {0, 1}) {
      for (std::size_t step = 1; step < kSteps; ++step) {
        const float share = static_cast<float>(step) / kSteps;
        const float played =
            played_at(std::lerp(positions[first], positions[first + 1], share), static_cast<float>(domain));
        bulges_[first][domain][step] =
            played - log_gain_against(estimate_.power_gain(morph)) -
            std::lerp(corrections_[first][kSizesEachWay], corrections_[first + 1][kSizesEachWay], share);
      }
    }
  }
}

float Loudness::measure(const BodyMorph& morph, const node::Blend& blend) const noexcept {
  return std::exp(log_gain(morph, blend));
}

float Loudness::look_up(float alpha, float lar_share) const noexcept {
  const auto read = [alpha](const std::vector<Knot>& table) {
    const auto next = std::ranges::upper_bound(table, alpha, {}, &Knot::alpha);
    if (next == table.begin()) return table.front().log_gain;
    const Knot& last = *(next - 1);
    if (next == table.end()) return last.log_gain;
    return last.log_gain + (next->log_gain - last.log_gain) * (alpha - last.alpha) / (next->alpha - last.alpha);
  };
  const auto& [by_reflections, by_ratios] = tables_;
  if (alpha < by_reflections.front().alpha || alpha > by_reflections.back().alpha) return std::exp(read(by_ratios));
  const float plain = read(by_reflections);
  return std::exp(lar_share == 0 ? plain : plain + lar_share * (read(by_ratios) - plain));
}

// Past the ends of a chain it stays as at the end.
float Loudness::correction(const node::Blend& blend, float lar_share, float size) const noexcept {
  const float size_place = std::clamp(2 * std::log2(size) + kSizesEachWay, 0.0F, 2.0F * kSizesEachWay);
  const int smaller = std::min(static_cast<int>(size_place), 2 * kSizesEachWay - 1);
  // A bulge is mostly the way that the tail's ripple meets the peaks, which a quarter of an octave of size undoes.
  const float bulge_share = std::max(0.0F, 1 - 2 * std::abs(size_place - kSizesEachWay));
  float sum = 0, total = 0;
  node::Blend::Term last{};
  for (const node::Blend::Term& term : blend.terms()) {
    if (term.weight < 0) continue;
    const BySize& missed = corrections_[term.source];
    sum += term.weight * std::lerp(missed[smaller], missed[smaller + 1], size_place - static_cast<float>(smaller));
    if (total > 0 && term.source == last.source + 1) {
      const float both = last.weight + term.weight, place = term.weight / both * kSteps;
      const std::size_t step = std::min(static_cast<std::size_t>(place), kSteps - 1);
      const auto read = [&](const Bulge& bulge) {
        return std::lerp(bulge[step], bulge[step + 1], place - static_cast<float>(step));
      };
      sum += bulge_share * both * std::lerp(read(bulges_[last.source][0]), read(bulges_[last.source][1]), lar_share);
    }
    total += term.weight;
    last = term;
  }
  return sum / total;
}

float Loudness::log_gain(const BodyMorph& morph, const node::Blend& blend) const noexcept {
  return std::min(log_gain_against(estimate_.power_gain(morph)) + correction(blend, morph.lar_share, morph.size),
                  most_log_gain_);
}

}  // namespace morph::body
