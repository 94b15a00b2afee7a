#include "engine/nodes/tone/realtime/morph.hpp"

#include <cmath>
#include <limits>

#include "engine/dsp/note.hpp"
#include "engine/node/note.hpp"

namespace morph::tone {
namespace {

float pitch_of_key(float key) noexcept { return static_cast<float>(std::log(dsp::hz_of_note(key))); }
float key_of_pitch(float pitch) noexcept { return static_cast<float>(dsp::note_of_hz(std::exp(pitch))); }

// Where a chain's instruments are compared, and play when given no key: at the pitch of its first single note, or else
// as near to middle C as their ranges allow.
float usual_key_of(std::span<const node::ModelPtr> models) {
  float lowest = std::numeric_limits<float>::lowest();
  float highest = std::numeric_limits<float>::max();
  for (const node::ModelPtr& model : models) {
    if (const auto* instrument = dynamic_cast<const InstrumentModel*>(model.get())) {
      lowest = std::max(lowest, static_cast<float>(instrument->zones().front().place.key));
      highest = std::min(highest, static_cast<float>(instrument->zones().back().place.key));
    } else if (const auto& tone = dynamic_cast<const ToneModel&>(*model); tone.structure != Structure::kUnpitched) {
      return static_cast<float>(dsp::note_of_hz(tone.pitch_hz));
    }
  }
  return lowest <= highest ? std::clamp(node::Note::kMiddleC, lowest, highest) : std::round((lowest + highest) / 2);
}

// Between two transpositions a morph would be out of tune, so one holds only if the whole chain has it.
float transposition_of(std::span<const node::ModelPtr> models) {
  const auto of = [](const node::ModelPtr& model) {
    const auto* instrument = dynamic_cast<const InstrumentModel*>(model.get());
    return instrument != nullptr ? instrument->transposition() : 0;
  };
  const bool is_shared = std::ranges::count(models, of(models.front()), of) == std::ssize(models);
  return is_shared ? static_cast<float>(of(models.front())) : 0;
}

}  // namespace

Morph::Morph(std::span<const node::ModelPtr> models, Form form)
    : form_(form), transposition_(transposition_of(models)), paths_(models.size()) {
  const float usual_key = usual_key_of(models);
  add_sources(models, usual_key);
  find_own_pitches(usual_key);

  // Each starting phase is counted from its neighbour's, so that a morph turns it the short way round.
  for (std::size_t i = 1; i < size(); ++i) {
    for (std::size_t k = 0; k < kMaxPartials; ++k)
      sources_[i].phases[k] -= std::round(sources_[i].phases[k] - sources_[i - 1].phases[k]);
  }
}

void Morph::add_sources(std::span<const node::ModelPtr> models, float usual_key) {
  Landmarks landmarks = even_landmarks();
  Landmarks noise_landmarks = landmarks;
  const ToneModel* before = nullptr;
  for (const node::ModelPtr& model : models) {
    const auto instrument = std::dynamic_pointer_cast<const InstrumentModel>(model);
    const std::size_t zone = instrument ? instrument->key_map().at(usual_key, node::Note::kUsualVelocity).nearest() : 0;
    const ToneModel& tone =
        instrument ? instrument->zones()[zone].tone.outline : dynamic_cast<const ToneModel&>(*model);
    if (form_ == Form::kDfw && before != nullptr) {
      landmarks = match_landmarks(landmarks, before->envelope, tone.envelope);
      noise_landmarks = match_landmarks(noise_landmarks, before->noise_envelope, tone.noise_envelope);
    }
    before = &tone;
    Keyboard& keyboard = keyboards_.emplace_back(Keyboard{instrument});
    if (!instrument) {
      sources_.emplace_back(tone, form_, landmarks, noise_landmarks);
      continue;
    }
    has_instruments_ = true;
    keyboard.sources = instrument->sources(form_, landmarks, noise_landmarks);
    Source& stand_in = sources_.emplace_back((*keyboard.sources)[zone]);
    stand_in.ring_seconds = std::ranges::max_element(*keyboard.sources, {}, &Source::ring_seconds)->ring_seconds;
  }
}

// Noise has no pitch to pull towards and an instrument has any, so both take that of the pitched note before them.
void Morph::find_own_pitches(float usual_key) {
  const auto has_own = [&](std::size_t i) { return sources_[i].is_pitched && !keyboards_[i].model; };
  float pitch = has_instruments_ ? pitch_of_key(usual_key) : sources_.front().pitch;
  for (std::size_t i = size(); i-- > 0;) {
    if (has_own(i)) pitch = sources_[i].pitch;
  }
  for (std::size_t i = 0; i < size(); ++i) {
    if (has_own(i)) pitch = sources_[i].pitch;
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

void Morph::mix_zones(const Mix& chain, std::optional<float> key, float bend, float velocity, Mix& mix) const noexcept {
  mix.size = 0;
  mix.form = chain.form;
  mix.extrapolates = chain.extrapolates;
  mix.is_of_one_key = true;
  mix.colour = chain.colour;
  mix.ring_seconds = chain.ring_seconds;
  mix.own_pitch = chain.own_pitch;
  mix.bend = chain.bend + (key ? transposition_ : 0);
  mix.hold = chain.hold;

  const float sounding_key = (key ? *key : key_of_pitch(chain.own_pitch)) + mix.bend + bend;
  for (const Mix::Term& term : chain.terms()) {
    const Keyboard& keyboard = keyboards_[term.source - sources_.data()];
    if (!keyboard.model) {
      mix.room[mix.size++] = term;
      continue;
    }
    const Neighbours neighbours = keyboard.model->key_map().at(sounding_key, velocity);
    mix.colour[0] += std::clamp(term.weights[kEnvelopePart], 0.0F, 1.0F) * neighbours.tilt;
    for (const auto& [note, share] : neighbours.terms()) {
      Mix::Term& zone = mix.room[mix.size++] = {&(*keyboard.sources)[note], term.weights};
      for (float& weight : zone.weights) weight *= share;
    }
  }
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

void sum_up(Mix& mix) noexcept {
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
