#include "engine/nodes/string/realtime/string_voice.hpp"

#include <algorithm>
#include <complex>

#include "engine/dsp/note.hpp"
#include "engine/nodes/string/realtime/hammer.hpp"

namespace morph::string {
namespace {

// A note of velocity 127 has this RMS level over its opening.
constexpr double kFullLevel = 0.1;
constexpr double kOpeningSeconds = 0.5;

// A note that is over at once is levelled as if it lasted this share of the opening, or it would be a loud click.
constexpr double kLeastShareOfOpening = 0.03;

// A note ends at -100 dB of full scale, but not before it has fallen by 60 dB.
constexpr float kSilentAmplitude = 1e-5F;
constexpr float kSilentShare = 1e-3F;

constexpr float kLeastPartialShare = 3e-7F;  // A partial is dropped 130 dB under the note's opening.

// Looking at the plate costs as much as several updates, so each voice does it once in this many.
constexpr std::uint64_t kUpdatesPerReview = 16;
constexpr std::uint64_t kUpdatesPerRushedReview = 3;
constexpr float kGainEasing = 0.08F;
constexpr float kRushedGainEasing = 0.3F;
constexpr float kMostGainChange = 10;

constexpr double kLowestHz = 4;

// The mean of exp(-rate t) over the opening. A complex rate gives that of a decaying cosine.
float mean_over_opening(float rate, float radians_per_s = 0) noexcept {
  const float x = std::max(rate * static_cast<float>(kOpeningSeconds), 1e-2F);
  const float y = radians_per_s * static_cast<float>(kOpeningSeconds);
  if (x > 8) return x / (x * x + y * y);
  const std::complex<float> left = std::polar(std::exp(-x), y);
  return (x * (1 - left.real()) + y * left.imag()) / (x * x + y * y);
}

}  // namespace

StringVoice::StringVoice(double sample_rate)
    : attack_(static_cast<std::size_t>(to_frames(kLongestContactSeconds, sample_rate))), sample_rate_(sample_rate) {}

KeyString StringVoice::key(const Setting& setting) const noexcept {
  const double unbent = pitch_hz_ ? *pitch_hz_ : setting.string.pitch_hz();
  const double bent = setting.bend_semitones == 0 ? unbent : unbent * std::exp2(setting.bend_semitones / 12.0);
  return key_string(setting.string, std::clamp(bent, kLowestHz, sample_rate_));
}

StringModes::Tuning StringVoice::tuning(const KeyString& key, const Setting& setting,
                                        const Plate& plate) const noexcept {
  return {.sample_rate = static_cast<float>(sample_rate_),
          .pitch_hz = static_cast<float>(key.pitch_hz),
          .inharmonicity = static_cast<float>(key.inharmonicity),
          .b1_per_s = static_cast<float>(setting.string.b1_per_s + (damped_ ? key.damper_per_s : 0)),
          .b3_s = static_cast<float>(setting.string.b3_s),
          .plate_loss_per_s = static_cast<float>(key.tension_per_length * plate.mean_mobility())};
}

void StringVoice::start(const node::Note& note, const Setting& setting, const Plate& plate) noexcept {
  pitch_hz_.reset();
  if (note.pitch) pitch_hz_ = dsp::hz_of_note(*note.pitch);
  strings_ = setting.string.count;
  damped_ = false;
  updates_ = frames_in_strands_ = 0;
  const KeyString struck = key(setting);
  modes_.restring(tuning(struck, setting, plate));
  sound_out(plate);
  retune(setting, plate);

  attack_played_ = attack_frames_ = 0;
  if (modes_.count == 0) return;  // The note lies above hearing.
  attack_frames_ =
      strike(key_hammer(setting.exciter, struck, note.velocity), struck, sample_rate_, modes_, attack_).frames;

  const double level = std::sqrt(std::max(opening_power(), 1e-24));
  gain_ = wanted_gain_ = first_gain_ = static_cast<float>(kFullLevel * strength_of(note.velocity) / level);
  silent_amplitude_ = std::min(kSilentAmplitude, kSilentShare * gain_ * static_cast<float>(level));
  least_power_ = static_cast<float>(level * level) * kLeastPartialShare * kLeastPartialShare;
  for (std::size_t mode = 0; mode < modes_.count; ++mode) modes_.weight[mode] = gain_ * modes_.presence[mode];
}

// The mean square that the plate will give out over the opening, with the partials' decays and beats.
double StringVoice::opening_power() const noexcept {
  // The square of the unison's sum, as a series in the cosines of the phase between neighbours, halved.
  const StringModes::Swell sum = swell(1);
  const float a = sum.constant + sum.square / 2;
  const float b = sum.linear;
  const float c = sum.square / 2;
  const std::array series{a * a + (b * b + c * c) / 2, 2 * a * b + b * c, 2 * a * c + b * b / 2, b * c, c * c / 2};

  double power = 0;
  for (std::size_t mode = 0; mode < modes_.count; ++mode) {
    const float rate = 2 * modes_.decay_per_s[mode];
    const float beat = modes_.turn[mode] * static_cast<float>(sample_rate_) * detune_ / 2;
    float mean = 0;
    if (beat == 0) {
      mean = mean_over_opening(rate);
    } else {
      for (std::size_t k = 0; k < series.size(); ++k) {
        if (series[k] != 0) mean += series[k] * mean_over_opening(rate, beat * static_cast<float>(k));
      }
    }
    power += modes_.power(mode) / 2.0 * mean * (mode < kTracked ? plate_power_[mode] : 1);
  }

  // A dull blow is mostly thud, which the partials do not show.
  double thud = 0;
  for (const float force : std::span(attack_).first(attack_frames_)) thud += static_cast<double>(force) * force;
  return std::max(power + thud / (kOpeningSeconds * sample_rate_), kLeastShareOfOpening * heard_power() / 2);
}

float StringVoice::heard_power() const noexcept {
  float power = 0;
  for (std::size_t mode = 0; mode < modes_.count; ++mode) {
    power += modes_.power(mode) * (mode < kTracked ? plate_power_[mode] : 1);
  }
  return power;
}

// One string gives 1, two give c, and three c²; other counts are mixes of those. Of three, the middle one is as strong
// as the other two together. Equal strings would turn a partial's sign as they beat, and leave it no one pitch.
StringModes::Swell StringVoice::swell(float gain) const noexcept {
  const auto one = static_cast<float>(std::max(2 - strings_, 0.0));
  const auto three = static_cast<float>(std::max(strings_ - 2, 0.0));
  return {gain * one, gain * (1 - one - three), gain * three, detune_};
}

void StringVoice::release(const Setting& setting, const Plate& plate) noexcept {
  damped_ = true;
  retune(setting, plate);
}

void StringVoice::retune(const Setting& setting, const Plate& plate) noexcept {
  const KeyString now = key(setting);
  modes_.tune(tuning(now, setting, plate));
  detune_ = static_cast<float>(now.detune);
  tuned_string_ = setting.string;
  tuned_bend_ = setting.bend_semitones;
}

void StringVoice::sound_out(const Plate& plate) noexcept {
  const std::size_t partials = modes_.count <= StringModes::kGroup ? StringModes::kGroup : kTracked;
  plate.respond(std::span(modes_.turn).first(partials), std::span(modes_.conductance).first(partials),
                std::span(plate_power_).first(partials));
  plate_seen_ = plate.revision();
  turn_seen_ = modes_.turn[0];
}

// As the plate's resonances and the partials slide past each other, the colour changes but the level carries on.
void StringVoice::follow_plate(const Plate& plate) noexcept {
  const float before = heard_power();
  sound_out(plate);
  const float after = heard_power();
  if (before > 0 && after > 0) {
    wanted_gain_ = std::clamp(wanted_gain_ * std::sqrt(before / after), first_gain_ / kMostGainChange,
                              first_gain_ * kMostGainChange);
  }
}

void StringVoice::update(const Setting& setting, const Plate& plate) noexcept {
  ++updates_;
  const bool plate_moved = plate_seen_ != plate.revision() || turn_seen_ != modes_.turn[0];
  const bool follows =
      plate_moved && updates_ % (plate.is_rushing() ? kUpdatesPerRushedReview : kUpdatesPerReview) == 0;
  if (follows) follow_plate(plate);
  if (follows || setting.string != tuned_string_ || setting.bend_semitones != tuned_bend_) retune(setting, plate);
  if (updates_ % kUpdatesPerReview == 0) {
    modes_.drop_below(least_power_);
    const bool audible = heard_power() * gain_ * gain_ > silent_amplitude_ * silent_amplitude_;
    const bool bent_out_of_hearing = modes_.presence[0] == 0 && !damped_;
    if (!audible && !bent_out_of_hearing) modes_.count = 0;
  }
  gain_ += (plate.is_rushing() ? kRushedGainEasing : kGainEasing) * (wanted_gain_ - gain_);
  modes_.aim(swell(gain_), kControlFrames);
}

bool StringVoice::render(const Setting& setting, const Plate& plate, Frame now, std::size_t frames,
                         std::span<dsp::Strand> strands) noexcept {
  const std::size_t of_attack = std::min(frames, attack_frames_ - attack_played_);
  if (of_attack == 0 && now % kControlFrames == 0) update(setting, plate);
  const std::size_t ringing = modes_.count == 0 ? 0 : frames - of_attack;
  if (ringing > 0) ring(ringing, strands);
  if (ringing == frames) return true;
  // The hammer's force is all in the first strand, and comes before the ringing.
  for (dsp::Strand& strand : strands) {
    std::fill(strand.begin() + static_cast<std::ptrdiff_t>(ringing), strand.end(), 0.0F);
    std::shift_right(strand.begin(), strand.end(), static_cast<std::ptrdiff_t>(of_attack));
    std::fill_n(strand.begin(), of_attack, 0.0F);
  }
  for (std::size_t i = 0; i < of_attack; ++i) strands[0][i] = gain_ * attack_[attack_played_++];
  return of_attack + ringing == frames;
}

void StringVoice::ring(std::size_t frames, std::span<dsp::Strand> strands) noexcept {
  constexpr std::size_t kFanningFrames = 256;
  if (strands.size() == 1) {
    modes_.ring(std::span(strands[0]).first(frames));
    frames_in_strands_ = 0;
    return;
  }
  modes_.ring(frames, dsp::Strands(strands));
  dsp::fan_out(dsp::Strands(strands), frames, frames_in_strands_, kFanningFrames);
  frames_in_strands_ += frames;
}

}  // namespace morph::string
