// Sets the gains of an instrument's zones, which are by rising place. Never on the audio thread.
#pragma once

#include <span>

#include "engine/nodes/tone/instrument/instrument_model.hpp"

namespace morph::tone {

// What a voice adds to its level at that velocity.
[[nodiscard]] float level_of_velocity(float velocity) noexcept;

// Many libraries bring every sample to full scale. A dynamic that is no quieter than the one above it is turned down,
// as if it were that one played more softly.
void restore_dynamics(std::span<Zone> zones);

// Brings the instrument to a standard level, and any key that stands far out from the others nearer to it.
void bring_to_standard_level(std::span<Zone> zones);

}  // namespace morph::tone
