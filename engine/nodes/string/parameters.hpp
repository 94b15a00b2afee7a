// The string node's table of parameters.
#pragma once

#include <array>

#include "engine/node/parameter_map.hpp"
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
  kChannels,
  kPan,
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
    node::kChannelsParameter,
    node::kPanParameter,
    node::kSpreadParameter,
    node::kWidthParameter,
    node::kMonoParameter,
    node::kGlideParameter,
};
static_assert(kParameters[kChannels].name == "channels");

// The note keys that give a note its own place in the morph, for the part whose offset is at that row.
[[nodiscard]] constexpr node::KeySet place_keys(ParameterIndex offset) noexcept {
  return node::key_bit(node::kAlphaKey) | node::key_bit(std::size_t{node::kFirstTypeKey} + (offset - kExciterOffset));
}

}  // namespace morph::string
