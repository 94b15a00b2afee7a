#pragma once

#include "engine/node/node_type.hpp"

namespace morph::partials {

// The `partials` node: sounds as tracks from the Modal distribution or from SDIF, morphed partial by partial.
[[nodiscard]] const node::NodeType& node_type();

}  // namespace morph::partials
