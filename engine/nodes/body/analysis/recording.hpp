// Reads the recordings that a body's load options name. Runs on loaders.
#pragma once

#include "engine/node/sounds.hpp"
#include "engine/nodes/body/analysis/capture.hpp"

namespace morph::body {

// From taps, or from playing if the options name a pickup. Throws Error.
[[nodiscard]] Capture capture_recording(const node::Sounds& sounds, const node::LoadOptions& options);

}  // namespace morph::body
