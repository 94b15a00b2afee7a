// The tone node's table of parameters.
#pragma once

#include <array>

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
};

}  // namespace morph::tone
