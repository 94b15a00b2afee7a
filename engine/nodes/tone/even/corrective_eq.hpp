// The gentle equaliser that `even` puts on a step of a morph. Never on the audio thread.
#pragma once

#include <array>
#include <tuple>

#include "engine/nodes/tone/realtime/spectrum.hpp"

namespace morph::tone {

// A colour in Chebyshev terms, which unlike powers of its axis are about equally large.
inline constexpr std::size_t kEqTerms = std::tuple_size_v<Colour>;
using CorrectiveEq = std::array<double, kEqTerms>;

[[nodiscard]] Colour colour_of(const CorrectiveEq& eq);

// An excitation through the equaliser. As in a voice, each moment keeps its power.
[[nodiscard]] Table equalised(Table excitation, const CorrectiveEq& eq);

}  // namespace morph::tone
