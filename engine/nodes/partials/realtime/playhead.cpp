#include "engine/nodes/partials/realtime/playhead.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace morph::partials {

Playhead::Playhead(std::optional<double> pitch_hz) noexcept {
  if (pitch_hz) pitch_octaves_ = std::log2(*pitch_hz);
}

std::optional<std::size_t> Playhead::advance(const MorphPlan& plan, const Step& step, float* frequencies,
                                             float* amplitudes) noexcept {
  std::array<MixTerm, node::kMaxChain> room;
  const std::span terms(room.data(), step.blend.terms().size());
  float shares = 0;
  for (const node::Blend::Term& term : step.blend.terms()) shares += std::max(term.weight, 0.0F);
  std::ranges::transform(step.blend.terms(), terms.begin(), [&](const node::Blend::Term& term) {
    return MixTerm{&plan.sources[term.source], term.weight, std::max(term.weight, 0.0F) / shares};
  });

  follow_blend(terms, plan.knots);
  const double before = seconds_;
  seconds_ += step.seconds;
  const auto octaves =
      static_cast<float>(fundamental_octaves(terms, plan.knots, before) + step.bend_octaves - step.unit_octaves);
  has_started_ = true;
  if (seconds_ >= knots_[plan.knots - 1]) return std::nullopt;

  std::size_t rows = plan.rows.size();
  if (!step.blend.extrapolates()) {
    const auto too_high = std::ranges::upper_bound(plan.lowest_octaves, step.top_octaves - octaves);
    rows = std::min(rows, dsp::padded(too_high - plan.lowest_octaves.begin()));
  }
  mix_rows(
      {terms, rows, plan.knots, step.method, step.window_seconds, static_cast<float>(seconds_), octaves, step.gain},
      frequencies, amplitudes);
  return rows;
}

// A new blend moves the features. The note keeps its place between them, so it never hears an attack twice.
void Playhead::follow_blend(std::span<const MixTerm> terms, std::size_t knots) noexcept {
  Knots moved{};
  for (const MixTerm& term : terms) {
    for (std::size_t i = 0; i < knots; ++i) moved[i] += term.share * term.source->knots[i];
  }
  if (!has_started_) {
    seconds_ = pitch_octaves_ ? moved[0] : 0;
  } else if (seconds_ < knots_[0]) {
    seconds_ *= double{moved[0]} / knots_[0];
  } else if (moved != knots_) {
    std::size_t i = 0;
    while (i + 2 < knots && seconds_ >= knots_[i + 1]) ++i;
    seconds_ =
        moved[i] + (seconds_ - knots_[i]) * (double{moved[i + 1]} - moved[i]) / (double{knots_[i + 1]} - knots_[i]);
  }
  knots_ = moved;
}

// All partials take the fundamental from one warp, or they would slip out of tune with each other. The vibrato turns at
// the blend of the sources' rates, which puts cycle on cycle however many each has.
double Playhead::fundamental_octaves(std::span<const MixTerm> terms, std::size_t knots, double before) noexcept {
  double pitch = 0, drift = 0, depth = 0, start = 0, turn = 0, vibrato_shares = 0;
  for (const MixTerm& term : terms) {
    const PitchLine& line = term.source->model->pitch_line();
    const auto moment_at = [&](double seconds) {
      return line.at(warp(std::span(knots_).first(knots), std::span(term.source->knots).first(knots), seconds));
    };
    const PitchLine::Moment moment = moment_at(seconds_);
    pitch += term.weight * term.source->pitch_octaves;
    drift += term.share * moment.drift;
    if (line.vibrato().empty()) continue;
    const double earlier = moment_at(before).cycles;
    depth += term.weight * moment.depth;
    start += std::abs(term.weight) * earlier;
    turn += std::abs(term.weight) * (moment.cycles - earlier);
    vibrato_shares += std::abs(term.weight);
  }
  if (vibrato_shares > 0) {
    vibrato_cycles_ = (has_started_ ? vibrato_cycles_ : start / vibrato_shares) + turn / vibrato_shares;
    vibrato_cycles_ -= std::floor(vibrato_cycles_);
    drift += depth * std::cos(static_cast<float>(2 * std::numbers::pi * vibrato_cycles_));
  }
  return pitch_octaves_.value_or(pitch) + drift;
}

}  // namespace morph::partials
