// The OSC address space: which handler each address leads to, and what it may have to wait for.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "server/control/address_space.hpp"

namespace morph::server {

// A command with a fixed address.
struct Command {
  std::string_view name;  // The address.
  std::string_view usage;
  void (*run)(Call& call);
  Dependencies (*dependencies)(Arguments arguments) = nullptr;  // May throw, if the arguments are such that `run` will.
};

[[nodiscard]] std::span<const Command> server_commands();
[[nodiscard]] std::span<const Command> query_commands();
[[nodiscard]] std::span<const Command> model_commands();
[[nodiscard]] std::span<const Command> graph_commands();
[[nodiscard]] std::span<const Command> scene_commands();
[[nodiscard]] std::span<const Command> midi_commands();
[[nodiscard]] std::span<const Command> tidal_commands();

// The node that a /dirt/play is for. Throws Error.
[[nodiscard]] std::string dirt_node(Arguments arguments);

// All of those.
[[nodiscard]] std::span<const Command> commands();
[[nodiscard]] const Command* find_command(std::string_view address);

[[nodiscard]] Dependency model_dependency(const node::NodeType& type, std::string_view name, bool changes);

// The message that makes `mapping`.
[[nodiscard]] protocol::Message message_for(const MidiMapping& mapping);

// All of the above, and the addresses of nodes, for a Controller.
[[nodiscard]] const AddressSpace& osc_addresses();

}  // namespace morph::server
