// The body node's table of parameters.
#pragma once

#include <array>

#include "engine/node/parameter_spec.hpp"
#include "engine/nodes/body/model/mode.hpp"

namespace morph::body {

inline constexpr float kMinAlpha = -2;
inline constexpr float kMaxAlpha = 3;

enum ParameterIndex : std::size_t {
  kGain,
  kAlpha,
  kMix,
  kDomain,
  kSize,
  kModesOffset,
  kLowOffset,
  kHighOffset,
  kReverbOffset,
  kGlidingModes,
  kChannels,
  kPan,
};

inline constexpr std::array<std::string_view, 2> kDomains{"rc", "lar"};

inline constexpr std::array kParameters{
    node::kGainParameter,
    node::alpha_parameter(kMinAlpha, kMaxAlpha),
    node::ParameterSpec{.name = "mix", .initial = 1, .description = "Share of the body in the output; the rest is dry"},
    node::choice_parameter("domain", kDomains,
                           "What is mixed between bodies: reflection coefficients or log area ratios. Past the ends "
                           "of the chain it is always log area ratios"),
    node::ParameterSpec{.name = "size",
                        .min = 0.25F,
                        .max = 4,
                        .initial = 1,
                        .usual_low = 0.5F,
                        .usual_high = 2,
                        .description = "Scale of the whole body: 2 puts its resonances an octave lower"},
    node::alpha_offset_parameter("alpha_offset_modes", "Added to alpha for the separate modes"),
    node::alpha_offset_parameter("alpha_offset_low", "Added to alpha for the filter, or for the low one of two"),
    node::alpha_offset_parameter("alpha_offset_high", "Added to alpha for the high filter of two"),
    node::alpha_offset_parameter("alpha_offset_reverb", "Added to alpha for the reverberator"),
    node::ParameterSpec{.name = "modes",
                        .kind = node::ParameterSpec::Kind::kWhole,
                        .max = kMaxModes,
                        .initial = kMaxModes,
                        .rebuilds = true,
                        .description = "How many of each body's separate modes glide; at 0 they all stay in the "
                                       "filter, and fade"},
    node::kChannelsParameter,
    node::kPanParameter,
};

}  // namespace morph::body
