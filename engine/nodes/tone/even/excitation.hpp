// What a note of a morph puts into each band, worked out from its partials and noise with no sound made. Never on the
// audio thread.
#pragma once

#include "engine/nodes/tone/realtime/morph.hpp"

namespace morph::tone {

// Each is half of a noise band. With coarser ones, a partial that glides would seem to move in jerks.
inline constexpr std::size_t kFineBands = 2 * kNoiseBands;
using FinePowers = std::array<float, kFineBands>;

[[nodiscard]] inline double fine_band_at(double hz) noexcept { return 2 * noise_band_at(hz) + 0.5; }
[[nodiscard]] const std::array<float, kFineBands>& fine_band_frequencies();

// Power by time and fine band, over the first `seconds` of the note at the mix's own pitch.
[[nodiscard]] Table excitation_of(const Mix& mix, double seconds);

}  // namespace morph::tone
