#pragma once

#include <vector>

#include "engine/node/node_type.hpp"

namespace morph::test {

// The first output of a new node that gets `event` and nothing else, with no slot and no trap around it. Empty
// positions are even, and empty settings are the defaults. Throws Error.
[[nodiscard]] std::vector<float> render_note(const node::NodeType& type, node::Recipe recipe, const node::Event& event,
                                             double seconds);

}  // namespace morph::test
