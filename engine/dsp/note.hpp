// What a note's numbers mean to every instrument. Any thread.
#pragma once

#include <cmath>

namespace morph::dsp {

// `pitch` is a MIDI note number, with fractions.
[[nodiscard]] inline double hz_of_note(double pitch) noexcept { return 440 * std::exp2((pitch - 69) / 12); }
[[nodiscard]] inline double note_of_hz(double hz) noexcept { return 69 + 12 * std::log2(hz / 440); }

// The gain of a recording that is played at `share` of the velocity that it stands for. 127 over 80 gives 6 dB.
[[nodiscard]] inline float gain_of_velocity(float share) noexcept { return std::pow(share, 1.5F); }

}  // namespace morph::dsp
