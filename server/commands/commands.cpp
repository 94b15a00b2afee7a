#include "server/commands/commands.hpp"

#include <algorithm>

#include "engine/base/words.hpp"
#include "protocol/pattern.hpp"
#include "server/commands/node_commands.hpp"
#include "server/commands/patterns.hpp"
#include "server/commands/readings.hpp"

namespace morph::server {
namespace {

[[noreturn]] void refuse_address(const State& state, std::string_view address) {
  std::vector<std::string_view> known = names_in(commands());
  std::string as_node = fmt::format("/node{}", address);
  const std::vector<std::string_view> parts = protocol::split_address(address);
  std::optional<std::string_view> meant = nearest_word(address, known);
  if (!parts.empty() && state.patch.find(parts[0])) {
    meant = as_node;
  } else if (parts.size() >= 3 && nearest_word(parts[0], std::array<std::string_view, 1>{"node"})) {
    meant = as_node = fmt::format("/node{}", address.substr(parts[0].size() + 1));
  }
  if (!parts.empty() && parts[0] == "node") {
    throw Error(ErrorCode::kUnknownAddress, "a node's addresses are /node/NAME/PARAM and /node/NAME/PARAM/MOVER");
  }
  throw Error(ErrorCode::kUnknownAddress, "there is no address {}; {}", in_quotes(address),
              meant ? fmt::format("did you mean {}?", in_quotes(*meant)) : "/list shows what there is");
}

void run_command(const Command& command, Call& call) {
  const std::size_t given = call.arguments.size();
  try {
    command.run(call);
  } catch (const Error& error) {
    // The usage helps where arguments are missing or out of place, and is noise where a value is wrong.
    const auto words =
        static_cast<std::size_t>(std::ranges::count(command.usage.substr(0, command.usage.find(" [")), ' '));
    const bool too_few = !command.usage.empty() && !command.usage.starts_with('[') && given <= words;
    if (error.code() != ErrorCode::kBadArgument || !too_few) throw;
    throw Error(error.code(), "{} (usage: {} {})", error.what(), command.name, command.usage);
  }
}

Dependencies command_dependencies(const protocol::Message& message, const Patch& patch) {
  const Arguments arguments(message.arguments);
  if (message.address == "/dirt/play") {
    const std::string node = dirt_node(arguments);
    return playing_node(node, patch.find(node) != nullptr);
  }
  const Command* const command = find_command(message.address);
  Dependencies dependencies;
  if (command != nullptr && command->dependencies != nullptr) dependencies = command->dependencies(arguments);
  if (std::ranges::count(server_commands(), message.address, &Command::name) == 0) dependencies.push_back(kSetUpShared);
  return dependencies;
}

class OscAddresses final : public AddressSpace {
 public:
  // A message that will be refused whatever happens depends on no one model or node.
  [[nodiscard]] Dependencies dependencies_of(const protocol::Message& message, const Patch& patch) const override {
    try {
      if (const auto address = NodeAddress::parse(message.address); address && !protocol::is_pattern(address->node)) {
        return node_dependencies(*address, Arguments(message.arguments), patch);
      }
      return protocol::is_pattern(message.address) ? pattern_dependencies(message.address)
                                                   : command_dependencies(message, patch);
    } catch (const Error&) {
      return {kSetUpShared};
    }
  }

  void run(Call& call, const protocol::Message& message) const override {
    if (const auto address = NodeAddress::parse(message.address)) {
      run_node_command(call, *address);
    } else if (const Command* command = find_command(message.address)) {
      if (command->dependencies != nullptr) call.dependencies = dependencies_of(message, call.state.patch);
      run_command(*command, call);
    } else {
      refuse_address(call.state, message.address);
    }
  }

  [[nodiscard]] Matches expand(const State& state, std::string_view pattern, bool is_share) const override {
    return server::expand(state, pattern, is_share);
  }

  [[nodiscard]] std::vector<Reading> read(const State& state, std::string_view address) const override {
    return server::read(state, address);
  }
};

}  // namespace

std::span<const Command> commands() {
  static const std::vector<Command> kAll = [] {
    std::vector<Command> all;
    for (const auto group : {server_commands(), query_commands(), model_commands(), graph_commands(), scene_commands(),
                             midi_commands(), tidal_commands()}) {
      all.insert(all.end(), group.begin(), group.end());
    }
    return all;
  }();
  return kAll;
}

const Command* find_command(std::string_view address) {
  const auto command = std::ranges::find(commands(), address, &Command::name);
  return command == commands().end() ? nullptr : &*command;
}

Dependency model_dependency(const node::NodeType& type, std::string_view name, bool changes) {
  return {Dependency::On::kModel, fmt::format("{}/{}", type.model_kind, name), changes};
}

const AddressSpace& osc_addresses() {
  static const OscAddresses kAddresses;
  return kAddresses;
}

}  // namespace morph::server
