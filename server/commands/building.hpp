// What the commands that make or rebuild a node have in common. Control thread.
#pragma once

#include <string>
#include <vector>

#include "server/control/call.hpp"

namespace morph::server {

// Reads MODEL..., to the end of the arguments.
[[nodiscard]] std::vector<std::string> take_model_names(Arguments& arguments);

// An edit that keeps back, until it has landed, whatever waits for the node's build.
[[nodiscard]] Rebuilds::Edit edit_of(const Call& call, const PatchNode& node);

// If any of the node's models has been loaded again, swaps it in. Nothing waits for this but a /sync.
void refresh(const Call& call, const NodePtr& node);

}  // namespace morph::server
