// Between SDIF's tracks, whose points come at any time, and tracks on a grid. Never on the audio thread.
#pragma once

#include <span>
#include <vector>

#include "engine/files/sdif.hpp"
#include "engine/nodes/partials/model/track.hpp"

namespace morph::partials {

// The part from `start` to `end` seconds. The grid is the file's own if it has one, so nothing is lost; it widens
// where a few points would otherwise fill a great deal of memory.
[[nodiscard]] Tracks from_sdif(std::span<const files::SdifTrack> tracks, double start, double end);

// Each track gets a silent point at either end, and the phase that its frequency adds up to.
[[nodiscard]] std::vector<files::SdifTrack> to_sdif(const Tracks& tracks);

}  // namespace morph::partials
