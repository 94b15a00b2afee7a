#include "engine/nodes/tone/realtime/note_spectrum.hpp"

#include "engine/dsp/note.hpp"

namespace morph::tone {
namespace {

// Only the sources that have a vibrato have a say in its angle and rate; the others just make it shallower.
template <typename Value>
std::optional<float> mix_vibratos(const Mix& mix, Value value) noexcept {
  float sum = 0;
  float weights = 0;
  for (const Mix::Term& term : mix.terms()) {
    if (!term.source->vibrato_angle) continue;
    const float weight = std::max(term.weights[kFrequencyPart], 1e-6F);
    sum += weight * value(*term.source);
    weights += weight;
  }
  return weights > 0 ? std::optional(sum / weights) : std::nullopt;
}

// Brings weights back to the nearest end of the morph, and leaves what that takes from them in `beyond`, if given.
void stop_at_ends(std::span<Reading> readings, float Reading::*weight, float Reading::*beyond = nullptr) noexcept {
  if (std::ranges::none_of(readings, [&](const Reading& reading) { return reading.*weight < 0; })) return;
  float total = 0;
  for (const Reading& reading : readings) total += std::max(reading.*weight, 0.0F);
  for (Reading& reading : readings) {
    const float inside = std::max(reading.*weight, 0.0F) / total;
    if (beyond) reading.*beyond = reading.*weight - inside;
    reading.*weight = inside;
  }
}

// Near the recorded pitch a deviation belongs to its partial. Far below it, that would put the deviations of the faint
// top of the recording on partials in the middle of the spectrum, so from an octave down they go over to frequency.
// So they do above an instrument's range, where those of its strong partials would make a buzz at the top.
float share_by_frequency(const Source& source, float transposition) noexcept {
  constexpr float kFrom = 12.5F * kSemitone;
  constexpr float kTo = 19 * kSemitone;
  constexpr float kLeastRise = 1 * kSemitone;
  const float past = source.is_top_key && transposition > 0 ? transposition - kLeastRise : -transposition - kFrom;
  return source.is_series ? std::clamp(past / (kTo - kFrom), 0.0F, 1.0F) : 0;
}

// Far down, most of the sound is in partials that were not recorded. In phase they would be a train of clicks, many
// decibels over its level, so they start as a sweep (Schroeder 1970).
void add_phases(const Source& source, float weight, float transposition, std::span<float> phases) noexcept {
  constexpr float kPartialsPerSweep = 64;
  const float sweep = weight * share_by_frequency(source, transposition) / (2 * kPartialsPerSweep);
  for (std::size_t k = 0; k < phases.size(); ++k) phases[k] += weight * source.phases[k];
  for (std::size_t k = source.partials; sweep != 0 && k < phases.size(); ++k) {
    const float cycles = sweep * static_cast<float>(k * k);
    phases[k] += cycles - std::floor(cycles);
  }
}

std::size_t partial_limit(const Reading& reading) noexcept {
  if (!reading.source->is_series) return reading.source->partials;
  return reading.by_frequency > 0 ? kMaxPlayedPartials : kMaxPartials;
}

}  // namespace

NoteSpectrum::NoteSpectrum(std::size_t sources, double sample_rate)
    : log_rate_(static_cast<float>(std::log(sample_rate))) {
  readings_.reserve(2 * sources);
}

void NoteSpectrum::start(const node::Note& note, double attack_seconds, const Mix& mix, unsigned seed) noexcept {
  pitch_ = note.pitch ? std::optional(static_cast<float>(std::log(dsp::hz_of_note(*note.pitch)))) : std::nullopt;
  gain_ = std::log(dsp::gain_of_velocity(std::max(note.velocity, 1e-3F) / node::Note::kUsualVelocity));
  clock_.start(note.pitch.has_value(), attack_seconds, seed);
  if (note.from) clock_.go_to(*note.from);
  extrapolated_ = false;
  vibrato_angle_ = mix_vibratos(mix, [](const Source& source) { return *source.vibrato_angle; }).value_or(0);
}

std::array<float, kMaxPlayedPartials> NoteSpectrum::starting_phases(const Mix& mix) const noexcept {
  std::array<float, kMaxPlayedPartials> phases{};
  for (const Mix::Term& term : mix.terms()) {
    add_phases(*term.source, term.weights[kFrequencyPart], pitch_.value_or(mix.own_pitch) - term.source->pitch, phases);
  }
  return phases;
}

void NoteSpectrum::advance(double seconds, const Mix& mix, double release_seconds) noexcept {
  clock_.advance(seconds, mix, release_seconds);
  turn_vibrato(mix, seconds);
  moment_ = read_sources(mix);
}

NoteSpectrum::Counts NoteSpectrum::write(const Mix& mix, const Shaping& shaping, std::span<float> frequencies,
                                         std::span<float> amplitudes, VoiceNoise& noise) noexcept {
  constexpr float kInaudible = 90 * kDecibel;  // Under the note's peak.
  const float fade = is_over(mix) ? 0 : clock_.fade();
  const float power = fade * fade * std::exp(2 * (moment_.level + gain_));
  const float noise_to_partials = std::exp(2 * std::clamp(moment_.noisiness, -20.0F, 20.0F));
  const float partial_power = power / (1 + noise_to_partials);

  const SpectrumRecipe recipe = recipe_for(mix, shaping);
  const std::size_t count = count_partials(mix, recipe.top - recipe.steady_pitch);
  noise.power = partial_power * noise_to_partials;
  mix_noise(recipe, noise.power, noise.powers);
  const float faintest = std::exp(mix.peak_level + gain_ - kInaudible);
  return {count, mix_partials(recipe, partial_power, faintest, frequencies.first(count), amplitudes.first(count))};
}

SpectrumRecipe NoteSpectrum::recipe_for(const Mix& mix, const Shaping& shaping) noexcept {
  if (mix.extrapolates && !extrapolated_) excess_ = {};
  extrapolated_ = mix.extrapolates;
  const float pitch = pitch_.value_or(mix.own_pitch) + (mix.bend + shaping.bend) * kSemitone + moment_.drift;
  for (Reading& reading : readings_) reading.by_frequency = share_by_frequency(*reading.source, pitch - reading.pitch);
  // An envelope is moved up by reading it lower down. Its top moves with it, but not on out of hearing.
  const float formant = shaping.formant * kSemitone;
  const float top = formant > 0 ? std::min(mix.top, static_cast<float>(std::log(kTopHz)) - formant) : mix.top;
  return {.readings = readings_,
          .form = mix.form,
          .excess = mix.extrapolates ? &excess_ : nullptr,
          .excess_step = shaping.excess_step,
          .colour = mix.colour,
          .vibrato_cosine = vibrato_cosine_,
          .vibrato_sine = vibrato_sine_,
          .steady_pitch = pitch - formant,
          .played_pitch = pitch + moment_.swing - log_rate_,
          .top = std::max(top, pitch - formant + kSemitone),
          .formant_scale = formant == 0 ? 1 : std::exp(-formant)};
}

void NoteSpectrum::turn_vibrato(const Mix& mix, double seconds) noexcept {
  const auto hz = mix_vibratos(mix, [&](const Source& source) {
    const Table& curves = source.curves.steady;
    return curves.at(curves.locate(clock_.locate(source).first.seconds * source.frames_per_second), kVibratoHzCurve);
  });
  if (!hz) return;
  vibrato_angle_ += 2 * kPi * seconds * *hz;
  if (vibrato_angle_ > kPi) vibrato_angle_ -= 2 * kPi;
  vibrato_cosine_ = std::cos(static_cast<float>(vibrato_angle_));
  vibrato_sine_ = std::sin(static_cast<float>(vibrato_angle_));
}

NoteSpectrum::Moment NoteSpectrum::read_sources(const Mix& mix) noexcept {
  constexpr float kHeadroom = 3 * kDecibel;
  readings_.clear();
  Moment moment;
  for (const Mix::Term& term : mix.terms()) {
    const NoteClock::Moments when = clock_.locate(*term.source);
    if (when.second_share < 1) read(term, when.first, 1 - when.second_share, moment);
    if (when.second_share > 0) read(term, when.second, when.second_share, moment);
  }
  // Extrapolating away from a sound that has died would otherwise roar.
  moment.level = std::min(moment.level, mix.peak_level + kHeadroom);
  if (!mix.extrapolates) return moment;

  moment.level = std::min(moment.level, moment.highest_level + kHeadroom);
  moment.noisiness = std::min(moment.noisiness, moment.highest_noisiness + kHeadroom);
  stop_at_ends(readings_, &Reading::envelope, &Reading::envelope_beyond);
  stop_at_ends(readings_, &Reading::noise, &Reading::noise_beyond);
  stop_at_ends(readings_, &Reading::jitter);
  return moment;
}

void NoteSpectrum::read(const Mix::Term& term, NoteClock::Moment when, float share, Moment& moment) noexcept {
  const Source& source = *term.source;
  const Track& curves = source.curves;
  const double position = when.seconds * source.frames_per_second;
  Reading& reading = readings_.emplace_back(
      Reading{&source, curves.steady.locate(position), source.envelope.locate(position / kFramesPerEnvelope),
              share * term.weights[kEnvelopePart], share * term.weights[kFrequencyPart],
              share * term.weights[kNoisePart], share * term.weights[kFrequencyPart]});

  const auto steady = [&](CurveColumn column) { return curves.steady.at(reading.frame, column); };
  const auto swing = [&](CurveColumn column) {
    if (!source.vibrato_angle) return 0.0F;
    return vibrato_cosine_ * curves.cosine.at(reading.envelope_row, column) +
           vibrato_sine_ * curves.sine.at(reading.envelope_row, column);
  };
  // A negative weight would turn a source's dying away into a swell without end.
  const float weight = share * term.weights[kAmplitudePart];
  const float level = steady(kLevelCurve) + swing(kLevelCurve);
  const float noisiness = steady(kNoisinessCurve) + swing(kNoisinessCurve);
  moment.level += weight * level + std::max(weight, 0.0F) * when.gain;
  moment.noisiness += reading.noise * noisiness;
  moment.highest_level = std::max(moment.highest_level, level + when.gain);
  moment.highest_noisiness = std::max(moment.highest_noisiness, noisiness);
  reading.pitch = source.pitch + steady(kPitchCurve);
  moment.drift += reading.frequency * steady(kPitchCurve);
  moment.swing += reading.frequency * swing(kPitchCurve);
}

// In whole vectors. It changes little from frame to frame, so the search starts from the last count.
std::size_t NoteSpectrum::count_partials(const Mix& mix, float highest_ratio) noexcept {
  std::size_t limit = 0;
  for (const Reading& reading : readings_) limit = std::max(limit, partial_limit(reading));
  const auto sounds = [&](std::size_t partial) {
    float ratio = 0;
    for (const Mix::Term& term : mix.terms()) ratio += term.weights[kFrequencyPart] * term.source->ratios[partial];
    return partial < limit && ratio < highest_ratio;
  };
  while (partials_ < limit && sounds(partials_)) partials_ += dsp::kVectorFloats;
  while (partials_ > dsp::kVectorFloats && !sounds(partials_ - dsp::kVectorFloats)) partials_ -= dsp::kVectorFloats;
  return partials_;
}

}  // namespace morph::tone
