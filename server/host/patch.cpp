#include "server/host/patch.hpp"

#include <utility>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"

namespace morph::server {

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

PatchNode& Patch::add(const std::string& name, NodeSpec spec, std::shared_ptr<graph::Build> instance) {
  const auto node = std::make_shared<PatchNode>();
  node->name = name;
  node->slot = std::make_unique<graph::Slot>(*spec.type, spec.settings, *instance, engine_.format().sample_rate);
  node->motions.resize(spec.settings.size());
  node->spec = std::move(spec);
  node->instances.push_back(std::move(instance));
  nodes_[name] = node;
  by_slot_[node->slot.get()] = node.get();
  wiring_.add({node, node->slot.get()});  // Any plan that runs the slot keeps the whole node alive.
  return *node;
}

void Patch::rebuild(PatchNode& node, NodeSpec spec, std::shared_ptr<graph::Build> instance) {
  dispatcher_.send(graph::ReplaceBuild{node.slot.get(), instance.get()});
  if (node.instances.size() == 1) ringing_.push_back(nodes_.at(node.name));
  node.instances.push_back(std::move(instance));
  node.spec = std::move(spec);
  ++node.revision;
  if (node.weights.size() == node.spec.models.size()) {
    use_weights(node, node.weights, /*at_once=*/true);
  } else {
    node.weights.clear();
  }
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
  for (const auto& [name, node] : std::exchange(nodes_, {})) dispatcher_.release(node);
  by_slot_.clear();
  wiring_.clear();
  crossfade_ = crossfade;
}

void Patch::glide(PatchNode& node, const graph::GlideParameter& glide, bool may_merge) {
  if (may_merge) {
    dispatcher_.send_newest(glide);
  } else {
    dispatcher_.send(glide);
  }
  replace_motion(node, glide.parameter, {});
  if (node.type().is_morph && glide.parameter == node::kAlphaIndex) node.weights.clear();
}

void Patch::move(PatchNode& node, std::size_t parameter, PatchNode::Motion motion, Frame head_start) {
  dispatcher_.send(graph::MoveParameter{node.slot.get(), parameter, motion.mover.get(), head_start});
  if (motion.mover && node.type().is_morph && parameter == node::kAlphaIndex) node.weights.clear();
  replace_motion(node, parameter, std::move(motion));
}

void Patch::replace_motion(PatchNode& node, std::size_t parameter, PatchNode::Motion motion) {
  if (motion.side_chain != nullptr) wiring_.listen(node.slot.get(), motion.side_chain);
  PatchNode::Motion old = std::exchange(node.motions[parameter], std::move(motion));
  if (old.side_chain != nullptr) wiring_.stop_listening(node.slot.get(), old.side_chain);
  dispatcher_.release(std::move(old.mover));
}

void Patch::use_weights(PatchNode& node, std::vector<float> weights, bool at_once) {
  const auto sent = std::make_shared<const std::vector<float>>(weights);
  dispatcher_.send(graph::UseWeights{node.slot.get(), *sent, at_once});
  dispatcher_.release(sent);
  node.weights = std::move(weights);
}

void Patch::play(PatchNode& node, const node::Event& event) {
  using Kind = node::Event::Kind;
  constexpr std::size_t kMostHeld = 256;
  dispatcher_.send(graph::HandleEvent{node.slot.get(), event});
  std::erase_if(node.held, [&](const node::Event& held) {
    return event.kind == Kind::kStop ||
           ((held.kind == Kind::kPlay) == (event.kind == Kind::kPlay) && held.pitch == event.pitch);
  });
  if (event.kind == Kind::kPlay || (event.kind == Kind::kNoteOn && event.length == 0)) node.held.push_back(event);
  if (node.held.size() > kMostHeld) node.held.erase(node.held.begin());
}

void Patch::panic() {
  dispatcher_.send(graph::Panic{});
  for (const auto& [name, node] : nodes_) node->held.clear();
}

void Patch::set_midi(std::vector<MidiMapping> mappings) {
  midi_ = std::move(mappings);
  midi_changed_ = true;
}

void Patch::send_midi_map() {
  auto map = std::make_shared<graph::MidiMap>();
  for (const MidiMapping& mapping : midi_) {
    const NodePtr node = find(mapping.node);
    if (node) add_routes(*map, mapping, node->type(), {node, node->slot.get()}, engine_.format().sample_rate);
  }
  dispatcher_.send(graph::UseMidiMap{map.get()});
  dispatcher_.release(std::exchange(midi_map_, std::move(map)));
}

void Patch::commit() {
  auto plan = wiring_.compile(engine_);
  if (std::exchange(midi_changed_, false) || (plan && !midi_.empty())) send_midi_map();
  if (plan) {
    dispatcher_.send(graph::UsePlan{plan.get(), std::exchange(crossfade_, std::nullopt)});
    dispatcher_.release(std::exchange(plan_, std::move(plan)));
  }
  dispatcher_.commit();
}

void Patch::tidy() {
  wiring_.sweep();
  std::erase_if(ringing_, [](const std::weak_ptr<PatchNode>& ringing) {
    const NodePtr node = ringing.lock();
    if (!node) return true;
    std::erase_if(node->instances,
                  [](const auto& instance) { return instance->finished.load(std::memory_order_acquire); });
    return node->instances.size() == 1;
  });
  dispatcher_.poll();
}

}  // namespace morph::server
