// Chooses the Modal distribution's resolution for a recording, and analyses it. Never on the audio thread.
#pragma once

#include <optional>
#include <span>

#include "engine/nodes/partials/analysis/tuning.hpp"
#include "engine/nodes/partials/model/track.hpp"

namespace morph::partials {

struct Analysis {
  Tracks tracks;
  Tuning tuning;
  double spacing_hz = 0;  // What the distribution was made for; 0 for tracks from another program.
};

// It has no tracks if nothing audible was found.
[[nodiscard]] Analysis analyse(std::span<const float> samples, double sample_rate,
                               std::optional<double> pitch_hint_hz = {});

// For at least one track that another program found.
[[nodiscard]] Analysis analyse(Tracks tracks, std::optional<double> pitch_hint_hz = {});

// Whether the sound has no pitch, and many partials at once of which few hold still. A drum's glide, but they are few.
[[nodiscard]] bool is_noise(const Analysis& analysis);

}  // namespace morph::partials
