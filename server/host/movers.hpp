// Reads the arguments of /node/NAME/PARAM/path, lfo and follow into movers. Control thread.
#pragma once

#include "server/host/arguments.hpp"
#include "server/host/patch.hpp"

namespace morph::server {

struct MoverTarget {
  const Patch& patch;
  const PatchNode& node;
  const node::ParameterSpec& spec;
};

// Throws Error.
[[nodiscard]] PatchNode::Motion make_motion(Movement movement, const MoverTarget& target);

}  // namespace morph::server
