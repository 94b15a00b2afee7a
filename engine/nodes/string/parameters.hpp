// The string node's table of parameters.
#pragma once

#include <array>

#include "engine/node/parameter_spec.hpp"

namespace morph::string {

inline constexpr float kMinAlpha = -1;
inline constexpr float kMaxAlpha = 2;

enum ParameterIndex : std::size_t {
  kGain,
  kAlpha,
  kEven,
  kVoices,
  kSustain,
  kBend,
  kExciterOffset,
  kStringOffset,
  kPlateOffset,
};

inline constexpr std::array kParameters{
    node::kGainParameter,
    node::alpha_parameter(kMinAlpha, kMaxAlpha),
    node::kEvenParameter,
    node::kVoicesParameter,
    node::kSustainParameter,
    node::kBendParameter,
    node::alpha_offset_parameter("alpha_offset_exciter", "Added to alpha for the hammer or plectrum of new notes"),
    node::alpha_offset_parameter("alpha_offset_string", "Added to alpha for the strings"),
    node::alpha_offset_parameter("alpha_offset_plate", "Added to alpha for the plate"),
};

}  // namespace morph::string
