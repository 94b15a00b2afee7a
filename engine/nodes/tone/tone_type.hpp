#pragma once

#include "engine/node/node_type.hpp"

namespace morph::tone {

// Morphs recorded notes by their spectral envelopes (Caetano and Rodet 2010).
[[nodiscard]] const node::NodeType& node_type();

}  // namespace morph::tone
