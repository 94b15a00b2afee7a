// Builds nodes on a loader and puts them into the patch. Control thread.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "server/control/call.hpp"

namespace morph::server {

// Reads MODEL..., to the end of the arguments.
[[nodiscard]] std::vector<std::string> take_model_names(Arguments& arguments);

// Builds `spec` on a loader, tells the caller of any warnings, and calls `then`.
void build(const Call& call, const NodeSpec& spec, std::function<void(Call&, std::shared_ptr<graph::Build>)> then);

// Builds `node` again to `spec`, swaps that in and calls `then`. A build that fails changes nothing.
void rebuild(const Call& call, const NodePtr& node, const NodeSpec& spec, std::function<void(Call&)> then = {});

// If any of the node's models has been loaded again, swaps it in. Nothing waits for this but a /sync.
void refresh(const Call& call, const NodePtr& node);

}  // namespace morph::server
