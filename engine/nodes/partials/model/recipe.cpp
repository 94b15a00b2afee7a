#include "engine/nodes/partials/model/recipe.hpp"

#include <algorithm>
#include <cmath>

#include "engine/nodes/partials/parameters.hpp"
#include "engine/nodes/partials/realtime/playhead.hpp"

namespace morph::partials {
namespace {

Match match_of(const node::Recipe& recipe) { return static_cast<Match>(std::lround(recipe.settings[kMatch])); }

MorphPlan plan_with(const node::Recipe& recipe, Match match) {
  std::vector<std::shared_ptr<const PartialsModel>> models(recipe.models.size());
  std::ranges::transform(recipe.models, models.begin(), [](const node::ModelPtr& model) {
    return std::static_pointer_cast<const PartialsModel>(model);
  });
  return plan_morph(models, match, static_cast<Align>(std::lround(recipe.settings[kAlign])));
}

}  // namespace

MorphPlan plan_morph(const node::Recipe& recipe) { return plan_with(recipe, match_of(recipe)); }

std::optional<MorphPlan> plan_notes(const node::Recipe& recipe) {
  if (match_of(recipe) != Match::kFrequency) return {};
  return plan_with(recipe, Match::kRatio);
}

Tracks trace_morph(const MorphPlan& plan, const node::Recipe& recipe, float from, float to) {
  const node::Chain chain(recipe.positions);
  Tracks tracks{.hop_seconds = 1};
  for (const MorphPlan::Source& source : plan.sources) {
    tracks.hop_seconds = std::min(tracks.hop_seconds, source.model->analysis().tracks.hop_seconds);
  }
  double sweep_seconds = tracks.hop_seconds;
  const node::Blend middle = chain.blend(std::clamp((from + to) / 2, 0.0F, 1.0F), 0);
  for (const auto& term : middle.terms()) sweep_seconds += term.weight * plan.sources[term.source].model->seconds();

  dsp::AlignedFloats hz(dsp::padded(plan.rows.size()));
  dsp::AlignedFloats amplitudes(hz.size());
  std::vector<std::vector<Point>> rows(plan.rows.size());
  Playhead playhead;
  for (;; ++tracks.frames) {
    const auto progress = static_cast<float>(std::min(tracks.seconds() / sweep_seconds, 1.0));
    const node::Blend blend = chain.blend(std::lerp(from, to, progress), 0);
    const Playhead::Step step{.blend = blend,
                              .seconds = tracks.frames == 0 ? 0 : tracks.hop_seconds,
                              .method = static_cast<BlendMethod>(std::lround(recipe.settings[kBlend])),
                              .window_seconds = recipe.settings[kWindow],
                              .bend_octaves = recipe.settings[kBend] / 12,
                              .gain = std::pow(10.0F, recipe.settings[kGain] / 20)};
    if (!playhead.advance(plan, step, hz.data(), amplitudes.data())) break;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const bool sounds = is_amplitude(amplitudes[row]) && hz[row] >= kLowestHz && hz[row] <= kHighestHz;
      rows[row].push_back(sounds ? Point{hz[row], amplitudes[row]} : Point{});
    }
  }
  for (const std::vector<Point>& row : rows) add_sounding_runs(row, 0, tracks.all);
  return tracks;
}

}  // namespace morph::partials
