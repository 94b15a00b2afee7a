// The moments of a partial, or of a whole sound, that a morph lines up (Lysaght and Timoney, section 2). All times are
// in seconds. Never on the audio thread.
#pragma once

#include <span>

namespace morph::partials {

// In order of time; neighbours may coincide.
struct Features {
  double begin = 0;   // With `end`, the extent: the span that comes within 50 dB of the loudest point.
  double attack = 0;  // The first summit within 6 dB of the loudest point.
  double loudest = 0;
  double decay = 0;  // The last such summit.
  double end = 0;
  float attack_amplitude = 0;
  float loudest_amplitude = 0;
};

// From an amplitude for each frame, at least one.
[[nodiscard]] Features find_features(std::span<const float> amplitudes, double hop_seconds);

}  // namespace morph::partials
