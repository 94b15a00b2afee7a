// /get, /list, /watch and /unwatch.
#include <array>

#include "engine/base/words.hpp"
#include "protocol/pattern.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/node_commands.hpp"
#include "server/commands/readings.hpp"
#include "server/control/scene_store.hpp"
#include "server/host/endpoints.hpp"
#include "server/host/limits.hpp"
#include "server/host/registry.hpp"

namespace morph::server {
namespace {

using Entries = std::vector<protocol::Message>;

constexpr std::array<std::string_view, 6> kBranches{"/server", "/model", "/graph", "/node", "/midi", "/scene"};

std::string take_address(Arguments& arguments) {
  std::string address = arguments.name("the address");
  if (address.size() > kMaxAddressBytes) {
    throw Error(ErrorCode::kLimit, "the limit is {} bytes in an address", kMaxAddressBytes);
  }
  if (!address.starts_with('/')) {
    throw Error(ErrorCode::kBadArgument, "an address starts with a slash, and {} does not", in_quotes(address));
  }
  while (address.size() > 1 && address.ends_with('/')) address.pop_back();
  return address;
}

Dependencies query_dependencies(Arguments arguments) {
  const std::string address = take_address(arguments);
  const std::vector<std::string_view> parts = protocol::split_address(address);
  if (address == "/scene") return {kAfterScenes};
  if (parts.size() < 2 || parts[0] != "node") return {};
  return reading_node(std::string(parts[1]));
}

void get(Call& call) {
  const std::string address = take_address(call.arguments);
  call.arguments.finish();
  static_cast<void>(read_some(call.state, address));
  call.when_applied([&state = call.state, address](const Caller& caller) {
    for (const Reading& reading : read_some(state, address)) caller.reply(reading.as_reply());
  });
}

void watch(Call& call) {
  constexpr double kUsualHz = 20;
  const std::string address = take_address(call.arguments);
  const double hz = call.arguments.empty() ? kUsualHz : call.arguments.number("the rate", 0.01, 1000);
  call.arguments.finish();
  if (!protocol::is_pattern(address)) static_cast<void>(read_some(call.state, address));
  call.state.watches.add(call.caller.ticket->sender(), address, hz);
}

void unwatch(Call& call) {
  const auto address = call.arguments.empty() ? std::nullopt : std::optional(take_address(call.arguments));
  call.state.watches.remove(call.caller.sender(), address);
}

protocol::Message& add_entry(Entries& entries, std::string_view parent, std::string_view name,
                             std::vector<protocol::Argument> details = {}) {
  details.insert(details.begin(), {fmt::format("{}/{}", parent, name), std::string(name)});
  return entries.emplace_back(protocol::Message{"/entry", std::move(details)});
}

void list_root(Entries& entries) {
  for (const std::string_view branch : kBranches) add_entry(entries, "", branch.substr(1));
  for (const Command& command : commands()) {
    if (command.name.rfind('/') == 0) add_entry(entries, "", command.name.substr(1));
  }
}

void list_models(const State& state, const node::NodeType& type, Entries& entries) {
  for (const ModelRef& model : state.models.all(type)) {
    add_entry(entries, fmt::format("/model/{}", type.model_kind), model->name(),
              {std::string(type.model_kind), model->is_built_in() ? "built-in" : model->file()});
  }
}

void list_connections(const Patch& patch, Entries& entries) {
  for (const auto& [from, to, gain] : patch.wiring().connections()) {
    const double db = std::round(100 * db_of_gain(gain)) / 100;
    add_entry(entries, "/graph", "connect", {end_of(patch, from, Side::kFrom), end_of(patch, to, Side::kTo), db});
  }
}

void list_nodes(const Patch& patch, Entries& entries) {
  for (const auto& [name, node] : patch.nodes()) {
    protocol::Message& entry = add_entry(entries, "/node", name, {std::string(node->type().name)});
    for (const ModelRef& model : node->spec.models) entry.arguments.emplace_back(model->name());
  }
}

void list_parameters(const PatchNode& node, Entries& entries) {
  for (std::size_t i = 0; i < node.type().parameters.size(); ++i) {
    const node::ParameterSpec& spec = node.type().parameters[i];
    auto& details = add_entry(entries, "/node/" + node.name, spec.name, {value_of(node, i)}).arguments;
    for (const std::string_view choice : spec.choices) details.emplace_back(std::string(choice));
    if (spec.choices.empty()) details.insert(details.end(), {double{spec.min}, double{spec.max}});
    if (!spec.unit.empty()) details.emplace_back(std::string(spec.unit));
  }
}

Entries children_of(const State& state, const std::string& address) {
  const std::vector<std::string_view> parts = protocol::split_address(address);
  Entries entries;
  if (address == "/") {
    list_root(entries);
  } else if (address == "/server") {
    for (const Command& command : commands()) {
      if (command.name.starts_with("/server/")) add_entry(entries, address, command.name.substr(address.size() + 1));
    }
  } else if (address == "/model") {
    for (const node::NodeType* type : model_types()) list_models(state, *type, entries);
  } else if (parts.size() == 2 && parts[0] == "model") {
    list_models(state, type_of_kind(parts[1]), entries);
  } else if (address == "/graph") {
    list_connections(state.patch, entries);
  } else if (address == "/midi") {
    for (const MidiMapping& mapping : state.patch.midi()) {
      const protocol::Message message = message_for(mapping);
      add_entry(entries, address, message.address.substr(address.size() + 1), message.arguments);
    }
  } else if (address == "/node") {
    list_nodes(state.patch, entries);
  } else if (parts.size() == 2 && parts[0] == "node") {
    list_parameters(*state.patch.at(parts[1]), entries);
  } else if (parts.size() == 3 && !read_some(state, address).empty()) {
    const NodePtr node = state.patch.at(parts[1]);
    for (const std::string_view mover : movers_of(*node, parts[2])) add_entry(entries, address, mover);
  } else {
    throw Error(ErrorCode::kUnknownAddress, "there is nothing to list at {}{}", in_quotes(address),
                hint(address, kBranches));
  }
  return entries;
}

void list(Call& call) {
  const std::string address = call.arguments.empty() ? "/" : take_address(call.arguments);
  call.arguments.finish();
  if (address == "/scene" && call.state.scenes != nullptr) {
    call.state.scenes->list(call);
    return;
  }
  call.when_applied([&state = call.state, address](const Caller& caller) {
    for (const protocol::Message& entry : children_of(state, address)) caller.reply(entry);
    caller.done(address);
  });
}

}  // namespace

std::span<const Command> query_commands() {
  static constexpr std::array kCommands{
      Command{"/get", "ADDRESS", get, query_dependencies},
      Command{"/list", "[ADDRESS]", list, query_dependencies},
      Command{"/watch", "ADDRESS [HZ]", watch, query_dependencies},
      Command{"/unwatch", "[ADDRESS]", unwatch, query_dependencies},
  };
  return kCommands;
}

}  // namespace morph::server
