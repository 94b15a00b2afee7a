// Reads the recordings that a body's load options name. Runs on loaders.
#pragma once

#include <filesystem>

#include "engine/node/load_options.hpp"
#include "engine/nodes/body/analysis/capture.hpp"

namespace morph::body {

// From taps, or from playing if the options name a pickup. Throws Error.
[[nodiscard]] Capture capture_recording(const std::filesystem::path& file, const node::LoadOptions& options);

}  // namespace morph::body
