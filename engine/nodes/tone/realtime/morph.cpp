#include "engine/nodes/tone/realtime/morph.hpp"

#include <cmath>

namespace morph::tone {

Morph::Morph(std::span<const ToneModel* const> models, Form form) : form_(form), paths_(models.size()) {
  Landmarks landmarks = even_landmarks();
  Landmarks noise_landmarks = landmarks;
  for (std::size_t i = 0; i < models.size(); ++i) {
    if (form == Form::kDfw && i > 0) {
      landmarks = match_landmarks(landmarks, models[i - 1]->envelope, models[i]->envelope);
      noise_landmarks = match_landmarks(noise_landmarks, models[i - 1]->noise_envelope, models[i]->noise_envelope);
    }
    sources_.emplace_back(*models[i], form, landmarks, noise_landmarks);
  }

  // Each starting phase is counted from its neighbour's, so that a morph turns it the short way round.
  for (std::size_t i = 1; i < size(); ++i) {
    for (std::size_t k = 0; k < kMaxPartials; ++k)
      sources_[i].phases[k] -= std::round(sources_[i].phases[k] - sources_[i - 1].phases[k]);
  }

  // Noise has no pitch to pull towards, so it takes that of the pitched sound before it, or else the first one.
  const auto first_pitched = std::ranges::find_if(sources_, &Source::is_pitched);
  float pitch = first_pitched == sources_.end() ? sources_.front().pitch : first_pitched->pitch;
  for (const Source& source : sources_) {
    if (source.is_pitched) pitch = source.pitch;
    own_pitches_.push_back(pitch);
  }
}

void Morph::mix(std::span<const node::Blend, kParts> blends, float even, Mix& mix) const noexcept {
  mix.size = 0;
  mix.form = form_;
  mix.extrapolates = std::ranges::any_of(blends, &node::Blend::extrapolates);
  mix.colour = {};
  mix.ring_seconds = 0;

  std::array<std::size_t, kParts> next{};
  for (std::size_t model = 0; model < size(); ++model) {
    mix.ring_seconds = std::max(mix.ring_seconds, sources_[model].ring_seconds);
    Mix::Term term{&sources_[model], {}};
    for (std::size_t part = 0; part < kParts; ++part) {
      const auto terms = blends[part].terms();
      if (next[part] < terms.size() && terms[next[part]].source == model)
        term.weights[part] = terms[next[part]++].weight;
    }
    if (term.weights != decltype(term.weights){}) mix.room[mix.size++] = term;
  }

  // Pitch is heard on its own scale, on which plain interpolation is already even.
  mix.own_pitch = 0;
  for (const auto& term : blends[kFrequencyPart].terms()) mix.own_pitch += term.weight * own_pitches_[term.source];
  for (const Part part : {kTimePart, kEnvelopePart, kFrequencyPart, kAmplitudePart, kNoisePart})
    correct(part, even, mix);
  sum_up(mix);
}

Mix Morph::mix_at(node::Place place, float even) const noexcept {
  std::array<node::Blend, kParts> blends;
  for (node::Blend& blend : blends) {
    blend.add(place.first, 1 - place.fraction);
    blend.add(place.first + 1, place.fraction);
  }
  Mix result;
  mix(blends, even, result);
  return result;
}

Correction Morph::correction_at(std::size_t first, float fraction) const noexcept {
  const float place = fraction * kPathSteps;
  const std::size_t step = std::min(static_cast<std::size_t>(place), kPathSteps - 1);
  const Correction& from = paths_[first][step];
  const Correction& to = paths_[first][step + 1];
  const auto between = [&](float a, float b) { return a + (place - static_cast<float>(step)) * (b - a); };
  Correction correction{.shift = between(from.shift, to.shift)};
  std::ranges::transform(from.colour, to.colour, correction.colour.begin(), between);
  return correction;
}

// Works from the weights rather than from alpha, so that both sound the same where they agree. A pair's correction
// fades as other models take weight from it.
void Morph::correct(Part part, float even, Mix& mix) const noexcept {
  for (std::size_t i = 0; i + 1 < mix.size; ++i) {
    float& first = mix.room[i].weights[part];
    float& second = mix.room[i + 1].weights[part];
    if (mix.room[i].source + 1 != mix.room[i + 1].source || first <= 0 || second <= 0) continue;
    const float pair = first + second;
    const float share = even * pair * pair;
    const Correction correction = correction_at(mix.room[i].source - sources_.data(), second / pair);
    first -= share * correction.shift;
    second += share * correction.shift;
    if (part != kEnvelopePart) continue;
    for (std::size_t n = 0; n < mix.colour.size(); ++n) mix.colour[n] += share * correction.colour[n];
  }
}

void Morph::sum_up(Mix& mix) const noexcept {
  constexpr double kShortest = 2e-4;
  constexpr double kLongest = 1200;
  std::array<float, 4> log_seconds{};
  float loudest = mix.room[0].source->peak_level;
  float decaying = 0;
  mix.top = mix.peak_level = 0;
  mix.focus.fill({0, 0});
  for (const Mix::Term& term : mix.terms()) {
    for (std::size_t span = 0; span < log_seconds.size(); ++span) {
      log_seconds[span] += term.weights[kTimePart] * term.source->log_seconds[span];
    }
    for (std::size_t band = 0; band < kFocusedBands; ++band) {
      mix.focus[band].centre += term.weights[kNoisePart] * term.source->focus[band].centre;
      mix.focus[band].width += term.weights[kNoisePart] * term.source->focus[band].width;
    }
    mix.top += term.weights[kEnvelopePart] * term.source->top;
    mix.peak_level += term.weights[kAmplitudePart] * term.source->peak_level;
    loudest = std::max(loudest, term.source->peak_level);
    if (term.source->decays()) decaying += term.weights[kAmplitudePart];
  }
  mix.decays = decaying > 0.25F;
  mix.peak_level = std::min(mix.peak_level, loudest);

  // Times are mixed on a log scale (Caetano 2010, 6.1). The sustain takes what the whole leaves over.
  const auto seconds = [&](Span span) { return std::clamp<double>(std::exp(log_seconds[span]), kShortest, kLongest); };
  const double whole = seconds(kWholeSpan);
  const double attack = std::min(seconds(kAttackSpan), whole);
  const double release = std::min(seconds(kReleaseSpan), whole);
  mix.stage_seconds = {attack, std::max(whole - attack - release, 0.01 * whole), release};
  mix.let_go_seconds = std::clamp(seconds(kLetGoSpan), 0.02, 10.0);
}

}  // namespace morph::tone
