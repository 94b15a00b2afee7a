// morphctl send, status and watch. Each returns whether the server took what was asked.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "clients/cli/connection.hpp"

namespace morph::cli {

[[nodiscard]] bool send_message(const ServerAddress& server, const std::string& address,
                                const std::vector<std::string>& words);

[[nodiscard]] bool show_status(const ServerAddress& server, bool as_json);

// Until it is interrupted.
[[nodiscard]] bool watch_address(const ServerAddress& server, const std::string& address, std::optional<double> hz);

// The server has a working folder of its own, so the files in a /model/load that exist in `folder` get their full
// paths.
void anchor_files(protocol::Message& message, const std::filesystem::path& folder);

}  // namespace morph::cli
