// The partials node's table of parameters.
#pragma once

#include <algorithm>
#include <array>

#include "engine/node/oscillators.hpp"
#include "engine/node/parameter_spec.hpp"

namespace morph::partials {

enum ParameterIndex : std::size_t {
  kGain,
  kAlpha,
  kMatch,
  kAlign,
  kBlend,
  kWindow,
  kRelease,
  kVoices,
  kSustain,
  kBend,
  kUnison,
  kDetune,
  kChannels,
};

// In the order of the enums Match, Align and BlendMethod.
inline constexpr std::array<std::string_view, 3> kMatches{"number", "graph", "frequency"};
inline constexpr std::array<std::string_view, 3> kAlignments{"attack", "all", "none"};
inline constexpr std::array<std::string_view, 3> kBlends{"mean", "local", "gradient"};

[[nodiscard]] constexpr node::ParameterSpec rebuilding(node::ParameterSpec spec) {
  spec.rebuilds = true;
  return spec;
}

[[nodiscard]] constexpr node::ParameterSpec starting_at(std::string_view choice, node::ParameterSpec spec) {
  spec.initial = static_cast<float>(std::ranges::find(spec.choices, choice) - spec.choices.begin());
  return spec;
}

inline constexpr std::array kParameters{
    node::kGainParameter,
    node::alpha_parameter(-1, 2),
    rebuilding(node::choice_parameter("match", kMatches,
                                      "How partials are paired: by harmonic number, by the pattern of strong and weak "
                                      "ones, or with the nearest in Hz")),
    rebuilding(node::choice_parameter("align", kAlignments,
                                      "Which moments of paired partials are lined up: the peak of attack, or also the "
                                      "loudest point, the start of decay and the end")),
    starting_at("gradient",
                node::choice_parameter(
                    "blend", kBlends,
                    "What is mixed: levels, their local averages, or levels with more weight on the one that "
                    "is changing")),
    node::ParameterSpec{.name = "window",
                        .unit = "s",
                        .min = 0.002F,
                        .max = 1,
                        .initial = 0.02F,
                        .usual_low = 0.002F,
                        .usual_high = 0.2F,
                        .description = "The time that the local and gradient blends look across"},
    node::ParameterSpec{.name = "release",
                        .unit = "s",
                        .min = 0.005F,
                        .max = 30,
                        .initial = 0.3F,
                        .usual_low = 0.05F,
                        .usual_high = 2,
                        .description = "How long a note takes to fall by 60 dB once it has ended"},
    node::kVoicesParameter,
    node::kSustainParameter,
    node::kBendParameter,
    node::kUnisonParameter,
    node::kDetuneParameter,
    node::kChannelsParameter,
    node::kPanParameter,
    node::kSpreadParameter,
    node::kWidthParameter,
    node::kMonoParameter,
    node::kGlideParameter,
};
static_assert(kParameters[kWindow].name == "window" && kParameters[kChannels].name == "channels");

}  // namespace morph::partials
