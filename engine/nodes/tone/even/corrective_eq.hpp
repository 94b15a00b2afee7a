// Finds the gentle equaliser that brings a step of a morph nearest to the descriptors that it should have. Never on the
// audio thread.
#pragma once

#include <array>
#include <tuple>

#include "engine/nodes/tone/analysis/descriptors.hpp"
#include "engine/nodes/tone/model/scales.hpp"
#include "engine/nodes/tone/realtime/spectrum.hpp"

namespace morph::tone {

// Brightness, then the five descriptors of shape, each in units of how far it may stray.
using Features = std::array<double, 6>;

// What was heard at one step of the path.
struct Probe {
  Table excitation, sensation;
  HeardEnvelope envelope{};
};

// A colour in Chebyshev terms, which unlike powers of its axis are about equally large.
inline constexpr std::size_t kEqTerms = std::tuple_size_v<Colour>;
using CorrectiveEq = std::array<double, kEqTerms>;

[[nodiscard]] Colour colour_of(const CorrectiveEq& eq);

// As they would be with `eq` added.
[[nodiscard]] Features features_of(const Probe& probe, const CorrectiveEq& eq = {});

// One Gauss-Newton step towards `wanted`, with a price on the equaliser itself so that it stays gentle.
[[nodiscard]] CorrectiveEq improve_eq(const Probe& probe, const Features& wanted, const CorrectiveEq& eq);

}  // namespace morph::tone
