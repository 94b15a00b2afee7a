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

// The arguments of follow, if they name velocity, key or pressure. Those make no mover. Throws Error.
[[nodiscard]] std::optional<node::NoteFollower> read_note_follower(Arguments arguments, const MoverTarget& target);

// What that reads back as `follower`.
[[nodiscard]] std::vector<protocol::Argument> arguments_for(const node::NoteFollower& follower);

}  // namespace morph::server
