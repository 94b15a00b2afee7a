// A node's addresses that start, change and end notes. Control thread.
#pragma once

#include <string_view>
#include <vector>

#include "server/control/call.hpp"

namespace morph::server {

// /node/NAME/note, play and stop.
void note_command(Call& call, const NodePtr& node);
void play_command(Call& call, const NodePtr& node);
void stop_command(Call& call, const NodePtr& node);

// /node/NAME/voice/ID/KEY, where KEY may also be "stop".
void voice_command(Call& call, const NodePtr& node, std::string_view id, std::string_view key);

void play_event(Call& call, const NodePtr& node, const graph::NoteEvent& event);

// The arguments of the note or play that starts `drone` again.
[[nodiscard]] std::vector<protocol::Argument> arguments_for_drone(const graph::NoteEvent& drone,
                                                                  const node::NodeType& type);

}  // namespace morph::server
