// The partials of a bell, a bar or a chord, and the pitch that is heard in them. Never on the audio thread.
#pragma once

#include <optional>
#include <vector>

#include "engine/analysis/long_spectrum.hpp"

namespace morph::analysis {

struct SteadyPartials {
  std::vector<double> hz;   // Of up to 64, the strongest first.
  double spacing_hz = 400;  // The least distance between them, or this if they are further apart.
  double pitch_hz = 0;
};

// None if the sound is mostly noise.
[[nodiscard]] std::optional<SteadyPartials> find_steady_partials(const LongSpectrum& spectrum, double top_hz);

// The modes of a plain bar lie near 1 : 2.76 : 5.40, and it is named for the first, even where another is stronger.
// None unless those are the strong partials.
[[nodiscard]] std::optional<double> bar_pitch_hz(const LongSpectrum& spectrum);

}  // namespace morph::analysis
