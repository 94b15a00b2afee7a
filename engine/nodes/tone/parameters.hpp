// The tone node's table of parameters.
#pragma once

#include <array>

#include "engine/node/oscillators.hpp"
#include "engine/node/parameter_spec.hpp"
#include "engine/nodes/tone/model/envelope_form.hpp"

namespace morph::tone {

inline constexpr float kMinAlpha = -1;
inline constexpr float kMaxAlpha = 2;

enum ParameterIndex : std::size_t {
  kGain,
  kAlpha,
  kEven,
  kEnvelope,
  kHold,
  kVoices,
  kSustain,
  kBend,
  kFirstOffset,  // One for each Part, in its order.
  kFormant = kFirstOffset + 5,
  kTilt,
  kAttack,
  kRelease,
  kUnison,
  kDetune,
  kChannels,
};

inline constexpr std::array kParameters{
    node::kGainParameter,
    node::alpha_parameter(kMinAlpha, kMaxAlpha),
    node::kEvenParameter,
    node::ParameterSpec{.name = "envelope",
                        .kind = node::ParameterSpec::Kind::kChoice,
                        .max = kFormNames.size() - 1,
                        .choices = kFormNames,
                        .rebuilds = true,
                        .description = "The form in which spectral envelopes are mixed; a change applies to new notes"},
    node::ParameterSpec{.name = "hold",
                        .kind = node::ParameterSpec::Kind::kWhole,
                        .role = node::Role::kHold,
                        .description = "At 1, time stands still in every note, while alpha still moves it"},
    node::kVoicesParameter,
    node::kSustainParameter,
    node::kBendParameter,
    node::alpha_offset_parameter("alpha_offset_time", "Added to alpha for the lengths of attack, sustain and release"),
    node::alpha_offset_parameter("alpha_offset_envelope", "Added to alpha for the spectrum of the partials"),
    node::alpha_offset_parameter("alpha_offset_frequency", "Added to alpha for pitch, inharmonicity and vibrato"),
    node::alpha_offset_parameter("alpha_offset_amplitude", "Added to alpha for the level over time"),
    node::alpha_offset_parameter("alpha_offset_noise", "Added to alpha for the amount and spectrum of the noise"),
    node::ParameterSpec{
        .name = "formant",
        .unit = "semitones",
        .min = -24,
        .max = 24,
        .usual_low = -12,
        .usual_high = 12,
        .is_note_key = true,
        .description = "Moves the spectral envelope, as if the instrument were smaller or larger; the pitch stays"},
    node::ParameterSpec{.name = "tilt",
                        .unit = "dB/octave",
                        .min = -24,
                        .max = 24,
                        .usual_low = -6,
                        .usual_high = 3,
                        .is_note_key = true,
                        .description = "Darkens or brightens the spectral envelope; the level stays"},
    node::ParameterSpec{.name = "attack",
                        .unit = "s",
                        .max = 60,
                        .usual_high = 2,
                        .is_smoothed = false,
                        .description = "How long a new note takes to swell to its level; 0 is the model's own attack"},
    node::ParameterSpec{
        .name = "release",
        .unit = "s",
        .max = 60,
        .usual_high = 4,
        .is_smoothed = false,
        .description = "How long a note takes to fall by 60 dB once it has ended; 0 is the model's own ending"},
    node::kUnisonParameter,
    node::kDetuneParameter,
    node::kChannelsParameter,
    node::kPanParameter,
    node::kSpreadParameter,
    node::kWidthParameter,
    node::kMonoParameter,
    node::kGlideParameter,
};

// The note keys that give a note its own place in the morph: alpha, and the offsets, which come next.
inline constexpr auto kPlaceKeys =
    static_cast<node::KeySet>(((1U << (1 + kFormant - kFirstOffset)) - 1) << node::kAlphaKey);

static_assert(kParameters[kFormant].name == "formant" && kParameters[kChannels].name == "channels");

}  // namespace morph::tone
