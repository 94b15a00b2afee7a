#pragma once

#include <filesystem>

#include "clients/cli/connection.hpp"

namespace morph::cli {

// morphctl play: sends a score to a running server in time-tagged bundles, and returns when its last line has taken
// effect. Returns whether the server took every line.
[[nodiscard]] bool play_score(const ServerAddress& server, const std::filesystem::path& file);

}  // namespace morph::cli
