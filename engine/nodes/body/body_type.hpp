#pragma once

#include "engine/node/node_type.hpp"

namespace morph::body {

// The `body` node: its input as heard through an instrument's body, on the way from one body to another.
[[nodiscard]] const node::NodeType& node_type();

}  // namespace morph::body
