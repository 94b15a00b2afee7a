// Rough comparisons of an instrument's notes. Never on the audio thread.
#pragma once

#include <array>
#include <vector>

#include "engine/nodes/tone/model/tone_model.hpp"

namespace morph::tone {

// The mean spectrum of a note's first seconds.
struct Timbre {
  bool is_series = true;
  std::vector<float> ratios, powers;       // By partial.
  std::array<float, kNoiseBands> bands{};  // Powers of the partials and the noise together.
};

[[nodiscard]] Timbre timbre_of(const ToneModel& model);

// A morph takes partial k to partial k. This is whether the strong ones would stay in tune on the way. Those of two
// bells need not, since one faint partial more shifts the count.
[[nodiscard]] bool have_like_partials(const Timbre& a, const Timbre& b);

// The first term of a Colour that changes `from` about as much as going to `to` does. Never negative.
[[nodiscard]] float tilt_between(const Timbre& from, const Timbre& to);

}  // namespace morph::tone
