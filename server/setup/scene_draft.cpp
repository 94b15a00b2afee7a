#include "server/setup/scene_draft.hpp"

#include <fmt/format.h>

#include "server/host/connections.hpp"
#include "server/host/endpoints.hpp"
#include "server/host/registry.hpp"

namespace morph::server {

std::shared_ptr<const SceneDraft> SceneDraft::start(Call& call) {
  using On = Dependency::On;
  State& state = call.state;
  const auto draft = std::make_shared<SceneDraft>();
  draft->id_ = fmt::format("{}", fmt::join(call.turn, "."));
  draft->scene_ = {
      .format = state.patch.engine().format(), .models = state.models, .connections = connections_of(state.patch)};
  const PendingRequests::Hold hold = state.pending.hold({{On::kSnapshot, draft->id_, true}}, call.caller.sender());

  for (const std::string& key : state.pending.changing(On::kModel)) {
    const auto note_model = [draft, hold, key](Call& turn) {
      const std::size_t slash = key.find('/');
      draft->scene_.models.take_from(turn.state.models, type_of_kind(key.substr(0, slash)), key.substr(slash + 1));
    };
    call.in_turn({{{On::kModel, key, false}, kSetUpShared}, note_model});
  }
  for (const std::string& name : state.node_names()) draft->noted_[name];
  const auto is_late = std::make_shared<bool>(false);
  for (const auto& [name, unknown] : draft->noted_) {
    const auto note_node = [draft, hold, is_late, name = name](Call& turn) {
      Patch& patch = turn.state.patch;
      const NodePtr node = patch.find(name);
      draft->noted_[name] = node;
      if (*is_late) draft->renew_connections(patch, name);
      if (!node) return;
      // A model that was loaded again may still be on its way into the node.
      capture(patch, *node, [draft, hold, models = turn.state.rebuilds.wanted(node).models](Scene::Node captured) {
        captured.spec.models = models;
        draft->nodes_[captured.name] = captured;
      });
    };
    call.in_turn({reading_node(name), note_node});
  }
  *is_late = true;
  call.in_turn({{{On::kMidi, "", false}, kSetUpShared},
                [draft, hold](Call& turn) { draft->scene_.midi = turn.state.patch.midi(); }});
  return draft;
}

// Connections to a node that was loading are made once it is there. Those to a node that has been removed since the
// save was asked for stay as they were.
void SceneDraft::renew_connections(const Patch& patch, const std::string& name) {
  const auto is_to_renew = [&](const Connection& connection) {
    const std::string_view from = owner_of(connection.from);
    const std::string_view to = owner_of(connection.to);
    if (from != name && to != name) return false;
    const auto other = noted_.find(from == name ? to : from);
    if (other == noted_.end() || !other->second) return true;
    const NodePtr as_noted = other->second->lock();
    return as_noted && as_noted == patch.find(other->first);
  };
  std::erase_if(scene_.connections, is_to_renew);
  std::ranges::copy_if(connections_of(patch), std::back_inserter(scene_.connections), is_to_renew);
}

Scene SceneDraft::scene() const {
  Scene scene = scene_;
  for (const auto& [name, node] : nodes_) {
    scene.nodes.push_back(node);
    // A node that was noted late may have taken a model that was loaded after the save.
    for (ModelRef& model : scene.nodes.back().spec.models) {
      const ModelRef saved = scene.models.find(*node.spec.type, model->name());
      if (saved && !saved->is_built_in()) model = saved;
    }
  }
  const auto is_missing = [this](std::string_view end) {
    const std::string owner(owner_of(end));
    return owner != "in" && owner != "out" && !nodes_.contains(owner);
  };
  std::erase_if(scene.connections, [&](const auto& one) { return is_missing(one.from) || is_missing(one.to); });
  return scene;
}

}  // namespace morph::server
