#pragma once

#include "engine/node/node_type.hpp"

namespace morph::string {

// A physical instrument that morphs from piano to guitar (Hikichi and Osaka 2001).
[[nodiscard]] const node::NodeType& node_type();

}  // namespace morph::string
