#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace morph {

// A count of samples since the engine started. Everything that moves is a function of it, never of the period size.
using Frame = std::int64_t;

inline constexpr Frame kNever = std::numeric_limits<Frame>::max();

// The engine works in slices of at most this many frames, and no slice crosses a multiple of it.
inline constexpr std::size_t kMaxSlice = 128;

// Connections, removals and model swaps fade over this time.
inline constexpr double kFadeSeconds = 0.010;

// A parameter glides over this time unless it is told another.
inline constexpr double kGlideSeconds = 0.020;

[[nodiscard]] inline Frame to_frames(double seconds, double sample_rate) noexcept {
  return std::llround(seconds * sample_rate);
}

}  // namespace morph
