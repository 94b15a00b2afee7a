// /graph/add, remove, clear, connect and disconnect.
#include <array>

#include "engine/base/words.hpp"
#include "server/commands/building.hpp"
#include "server/commands/commands.hpp"
#include "server/host/connections.hpp"
#include "server/host/endpoints.hpp"
#include "server/host/limits.hpp"
#include "server/host/registry.hpp"

namespace morph::server {
namespace {

void check_node_name(const std::string& name) {
  if (name.size() > kMaxNameBytes) throw Error(ErrorCode::kLimit, "the limit is {} bytes in a name", kMaxNameBytes);
  if (name == "in" || name == "out") {
    throw Error(ErrorCode::kBadArgument, "{} cannot name a node: it stands for the server's own ports",
                in_quotes(name));
  }
  if (name.empty() || name.find_first_of(" #*,/:?[]{}") != std::string::npos || printable(name) != name) {
    throw Error(ErrorCode::kBadArgument,
                "{} cannot name a node: a name is printable UTF-8 with no space and none of # * , / : ? [ ] {{ }}",
                in_quotes(name));
  }
}

void check_room_for_node(const Patch& patch) {
  if (patch.nodes().size() >= kMaxNodes) throw Error(ErrorCode::kLimit, "the limit is {} nodes", kMaxNodes);
}

Dependencies add_dependencies(Arguments arguments) {
  Dependencies dependencies{{Dependency::On::kNode, arguments.name("the name"), true}};
  const node::NodeType& type = type_named(arguments.name("the type"));
  if (arguments.empty()) {
    for (const std::string_view model : type.default_models)
      dependencies.push_back(model_dependency(type, model, false));
  }
  for (const std::string& model : take_model_names(arguments))
    dependencies.push_back(model_dependency(type, model, false));
  return dependencies;
}

// A live coder runs the line again, as it was or with other models.
void add_again(Call& call, const NodePtr& node, const node::NodeType& type, const std::vector<std::string>& models) {
  if (&node->type() != &type) {
    throw Error(ErrorCode::kBadArgument, "node {} is a {} already; remove it before making it a {}",
                in_quotes(node->name), node->type().name, type.name);
  }
  if (models == node->added_with) {
    call.caller.done(node->name);
    return;
  }
  Rebuilds::Edit edit = edit_of(call, *node);
  edit.then = [node, models, caller = call.caller] {
    node->added_with = models;
    caller.done(node->name);
  };
  Rebuilds& rebuilds = call.state.rebuilds;
  rebuilds.ask_for(node, with_models(rebuilds.wanted(node), call.state.models, models), std::move(edit));
}

void add(Call& call) {
  const std::string name = call.arguments.name("the name");
  const node::NodeType& type = type_named(call.arguments.name("the type"));
  const std::vector<std::string> models = take_model_names(call.arguments);
  if (const NodePtr node = call.state.patch.find(name)) {
    add_again(call, node, type, models);
    return;
  }
  check_node_name(name);
  check_room_for_node(call.state.patch);

  const NodeSpec spec = with_models({.type = &type, .settings = type.default_settings()}, call.state.models, models);
  call.defer(call.state.node_builder, builder_for(call.state, spec), [name, spec, models](Call& later, BuildPtr built) {
    check_room_for_node(later.state.patch);
    for (const std::string& text : built->node->warnings()) later.caller.warn(text);
    later.state.patch.add(name, spec, std::move(built)).added_with = models;
    later.caller.done(name);
  });
}

Dependencies remove_dependencies(Arguments arguments) {
  return {{Dependency::On::kNode, arguments.name("the name"), true}};
}

void remove_node(Call& call) {
  const NodePtr node = call.state.patch.at(call.arguments.name("the name"));
  call.arguments.finish();
  call.state.patch.remove(node);
  call.caller.done(node->name);
}

// What is there goes at once. A node that is still waiting or being built goes when its turn comes.
void clear(Call& call) {
  State& state = call.state;
  for (const std::string& name : state.node_names()) {
    const auto remove = [name](Call& turn) {
      if (const NodePtr node = turn.state.patch.find(name)) turn.state.patch.remove(node);
    };
    call.in_turn({{{Dependency::On::kNode, name, true}, kSetUpShared}, remove});
  }
  graph::Wiring& wiring = state.patch.wiring();
  for (const auto& connection : wiring.connections()) wiring.disconnect(connection.from, connection.to);
  state.patch.whole_connections().clear();
  call.caller.done();
}

Dependencies end_dependencies(Arguments arguments) {
  Dependencies dependencies;
  for (int end = 0; end < 2; ++end) {
    const std::string owner(owner_of(arguments.name("an end")));
    if (owner == "in" || owner == "out") continue;
    dependencies.insert(dependencies.end(),
                        {{Dependency::On::kNode, owner, false}, {Dependency::On::kBuild, owner, false}});
  }
  return dependencies;
}

float take_gain(Arguments& arguments) {
  const node::ParameterSpec& spec = node::kGainParameter;
  const double db = arguments.empty() ? 0 : arguments.number(spec.name, spec.min, spec.max);
  arguments.finish();
  return gain_of_db(db);
}

void connect_ends(Call& call) {
  Patch& patch = call.state.patch;
  const Connection connection{call.arguments.name("FROM"), call.arguments.name("TO"), take_gain(call.arguments)};
  const auto wires = wires_of(patch, connection);
  refuse_cycle(patch, wires.front().from.slot, wires.front().to.slot);
  if (patch.wiring().connection_count() + wires.size() > kMaxConnections) {
    throw Error(ErrorCode::kLimit, "the limit is {} connections from channel to channel", kMaxConnections);
  }
  connect(patch, connection);
  call.caller.done();
}

// Ends that are not connected are no error, so that a block of live code can be run twice.
void disconnect_ends(Call& call) {
  Patch& patch = call.state.patch;
  const std::string from_end = call.arguments.name("FROM");
  const std::string to_end = call.arguments.name("TO");
  take_gain(call.arguments);
  disconnect(patch, from_end, to_end);
  call.caller.done();
}

}  // namespace

std::span<const Command> graph_commands() {
  static constexpr std::array kCommands{
      Command{"/graph/add", "NAME TYPE [MODEL...]", add, add_dependencies},
      Command{"/graph/remove", "NAME", remove_node, remove_dependencies},
      Command{"/graph/clear", "", clear},
      Command{"/graph/connect", "FROM TO [GAIN_DB]", connect_ends, end_dependencies},
      Command{"/graph/disconnect", "FROM TO", disconnect_ends, end_dependencies},
  };
  return kCommands;
}

}  // namespace morph::server
