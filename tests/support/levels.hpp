// Plain measures of a sound at 48 kHz.
#pragma once

#include <span>

namespace morph::test::levels {

[[nodiscard]] std::span<const float> between(std::span<const float> sound, double from_seconds, double to_seconds);
[[nodiscard]] double rms_db(std::span<const float> sound);

// The peak amplitude at one frequency, through a Hann window.
[[nodiscard]] double level_db(std::span<const float> sound, double hz);
[[nodiscard]] double strongest_hz(std::span<const float> sound, double low_hz, double high_hz, double step_hz);

}  // namespace morph::test::levels
