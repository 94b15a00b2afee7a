// Follows partials at uneven distances, as a bell has them. One window for all would have to suit the closest two, and
// would blur the strike and the beats of every other. Never on the audio thread.
#pragma once

#include "engine/nodes/tone/analysis/heterodyne.hpp"

namespace morph::tone {

// As `demodulate`, but each partial's window is as long as it takes to shut out its nearest neighbour. The carriers are
// steady, and rise.
[[nodiscard]] Phasors demodulate_apart(std::span<const float> samples, const Carriers& carriers);

// The same, with what those windows blur put back.
[[nodiscard]] Phasors track_bell(std::span<const float> samples, const Carriers& carriers);

}  // namespace morph::tone
