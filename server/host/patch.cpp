#include "server/host/patch.hpp"

#include <utility>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "server/host/connections.hpp"

namespace morph::server {

graph::Weights PatchNode::weights() const {
  // The engine may have yet to hear of a chain of another length, which will put them aside.
  const graph::Weights* const in_force = slot->weights();
  return in_force != nullptr && in_force->size() == spec.sources() ? *in_force : graph::Weights();
}

NodePtr Patch::find(std::string_view name) const {
  const auto entry = nodes_.find(name);
  return entry == nodes_.end() ? nullptr : entry->second;
}

NodePtr Patch::at(std::string_view name) const {
  if (NodePtr node = find(name)) return node;
  std::vector<std::string_view> known;
  for (const auto& [known_name, node] : nodes_) known.emplace_back(known_name);
  throw Error(ErrorCode::kNotFound, "there is no node {}{}", in_quotes(name),
              known.empty() ? "; the graph is empty" : hint(name, known));
}

PatchNode& Patch::add(const std::string& name, NodeSpec spec, std::shared_ptr<graph::Build> build) {
  const auto node = std::make_shared<PatchNode>();
  node->name = name;
  node->slot = std::make_unique<graph::Slot>(*spec.type, spec.settings, *build, engine_.format().sample_rate);
  node->motions.resize(spec.settings.size());
  node->spec = std::move(spec);
  node->builds.push_back(std::move(build));
  nodes_[name] = node;
  by_slot_[node->slot.get()] = node.get();
  wiring_.add({node, node->slot.get()});  // Any plan that runs the slot keeps the whole node alive.
  return *node;
}

void Patch::rebuild(PatchNode& node, NodeSpec spec, std::shared_ptr<graph::Build> build) {
  if (build->layout == node.slot->layout()) {
    node.slot->attach(*build);
  } else {
    change_layout(*this, node.slot.get(), [&] {
      node.slot->attach(*build);
      wiring_.follow_layout(node.slot.get());
    });
  }
  dispatcher_.send(graph::ReplaceBuild{node.slot.get(), build.get()});
  if (node.builds.size() == 1) ringing_.push_back(nodes_.at(node.name));
  node.builds.push_back(std::move(build));
  node.spec = std::move(spec);
}

void Patch::remove(const NodePtr& node) {
  graph::Slot* const slot = node->slot.get();
  for (const auto& [name, other] : nodes_) {
    for (std::size_t parameter = 0; parameter < other->motions.size(); ++parameter) {
      const graph::Slot* const heard = other->motions[parameter].side_chain;
      if (heard == slot || (other == node && heard != nullptr)) move(*other, parameter, {});
    }
  }
  wiring_.remove(slot);
  std::erase_if(whole_connections_,
                [&](const auto& entry) { return entry.first.first == slot || entry.first.second == slot; });
  dispatcher_.release(node);
  by_slot_.erase(slot);
  nodes_.erase(nodes_.find(node->name));
}

void Patch::clear(std::optional<Frame> crossfade) {
  for (const auto& [name, node] : nodes_) {
    for (std::size_t parameter = 0; parameter < node->motions.size(); ++parameter) {
      if (node->motions[parameter].side_chain != nullptr) move(*node, parameter, {});
    }
  }
  for (const auto& [name, node] : std::exchange(nodes_, {})) {
    if (crossfade > 0) cleared_.emplace(name, node);
    dispatcher_.release(node);
  }
  by_slot_.clear();
  wiring_.clear();
  whole_connections_.clear();
  crossfade_ = crossfade;
}

void Patch::glide(PatchNode& node, const graph::GlideParameter& glide, bool may_merge) {
  if (may_merge) {
    dispatcher_.send_newest(glide);
  } else {
    dispatcher_.send(glide);
  }
  replace_motion(node, glide.parameter, {});
}

void Patch::move(PatchNode& node, std::size_t parameter, PatchNode::Motion motion, Frame head_start) {
  dispatcher_.send(graph::MoveParameter{node.slot.get(), parameter, motion.mover.get(), head_start});
  replace_motion(node, parameter, std::move(motion));
}

void Patch::follow_notes(PatchNode& node, std::size_t key, const std::optional<node::NoteFollower>& follower) {
  // It takes the place of a mover, unless it adds to what that gives.
  if (const node::NoteKey& spec = node.slot->map().note_keys()[key]; follower && !spec.adds && spec.row)
    move(node, *spec.row, {});
  dispatcher_.send(graph::FollowNotes{node.slot.get(), key, follower});
}

void Patch::replace_motion(PatchNode& node, std::size_t parameter, PatchNode::Motion motion) {
  if (motion.side_chain != nullptr) wiring_.listen(node.slot.get(), motion.side_chain);
  PatchNode::Motion old = std::exchange(node.motions[parameter], std::move(motion));
  if (old.side_chain != nullptr) wiring_.stop_listening(node.slot.get(), old.side_chain);
  dispatcher_.release(std::move(old.mover));
}

void Patch::use_weights(PatchNode& node, graph::Weights weights, bool at_once) {
  auto sent = std::make_shared<const graph::Weights>(std::move(weights));
  dispatcher_.send(graph::UseWeights{node.slot.get(), sent.get(), at_once});
  dispatcher_.release(std::exchange(node.last_weights, std::move(sent)));
}

void Patch::play(PatchNode& node, const graph::NoteEvent& event) {
  dispatcher_.send(graph::HandleEvent{node.slot.get(), event});
  if (event.starts_note()) return;
  for (auto [entry, end] = cleared_.equal_range(node.name); entry != end; ++entry) {
    const NodePtr old = entry->second.lock();
    if (!old) continue;
    dispatcher_.send(graph::HandleEvent{old->slot.get(), event});
    dispatcher_.release(old);
  }
}

void Patch::panic() { dispatcher_.send(graph::Panic{}); }

void Patch::commit() {
  auto plan = wiring_.compile(engine_);
  midi_.update(/*nodes_changed=*/plan != nullptr, wiring_, dispatcher_, engine_.format().sample_rate,
               [this](const std::string& name) -> std::shared_ptr<graph::Slot> {
                 const NodePtr node = find(name);
                 return {node, node ? node->slot.get() : nullptr};
               });
  if (plan) {
    dispatcher_.send(graph::UsePlan{plan.get(), std::exchange(crossfade_, std::nullopt)});
    dispatcher_.release(std::exchange(plan_, std::move(plan)));
  }
  dispatcher_.commit();
}

void Patch::tidy() {
  wiring_.sweep();
  std::erase_if(cleared_, [](const auto& entry) { return entry.second.expired(); });
  std::erase_if(ringing_, [](const std::weak_ptr<PatchNode>& ringing) {
    const NodePtr node = ringing.lock();
    if (!node) return true;
    std::erase_if(node->builds, [](const auto& build) { return build->finished.load(std::memory_order_acquire); });
    return node->builds.size() == 1;
  });
  dispatcher_.poll();
}

}  // namespace morph::server
