#pragma once

#include "engine/node/node_type.hpp"

namespace morph::player {

// The `player` node and its `sound` models.
[[nodiscard]] const node::NodeType& node_type();

}  // namespace morph::player
