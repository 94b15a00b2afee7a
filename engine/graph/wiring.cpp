#include "engine/graph/wiring.hpp"

#include <algorithm>
#include <unordered_set>

namespace morph::graph {

void Wiring::add(std::shared_ptr<Slot> slot) {
  members_.push_back({std::move(slot)});
  changed_ = true;
}

void Wiring::remove(Slot* slot) {
  std::vector<WireId> ended;
  for (const auto& [ports, id] : open_) {
    if (ports.first.slot == slot || ports.second.slot == slot) ended.push_back(id);
  }
  for (const WireId id : ended) close(id);
  std::ranges::find(members_, slot, [](const Member& member) { return member.slot.get(); })->removed = true;
  changed_ = true;
}

void Wiring::clear() {
  while (!open_.empty()) close(open_.begin()->second);
  for (Member& member : members_) member.removed = true;
  changed_ = true;
}

void Wiring::follow_layout(const Slot* slot) {
  const node::Layout& layout = slot->layout();
  std::vector<WireId> ended;
  for (const auto& [ports, id] : open_) {
    const auto& [from, to] = ports;
    if ((from.slot == slot && from.channel >= layout.outputs) ||
        (to.slot == slot && (to.input >= layout.inputs || to.channel >= layout.input_channels))) {
      ended.push_back(id);
    }
  }
  for (const WireId id : ended) close(id);
  changed_ = true;
}

std::set<const Slot*> Wiring::fading_slots() const {
  std::set<const Slot*> slots;
  for (const Member& member : members_) {
    if (member.removed) slots.insert(member.slot.get());
  }
  return slots;
}

void Wiring::connect(const Connection& connection) {
  const auto [entry, is_new] = open_.try_emplace({connection.from, connection.to}, next_id_);
  if (is_new) {
    wires_.emplace(next_id_++, Wire{connection});
    link({connection.from.slot, connection.to.slot}, 1);
  }
  float& gain = wires_.at(entry->second).connection.gain;
  changed_ = changed_ || is_new || gain != connection.gain;
  gain = connection.gain;
}

bool Wiring::disconnect(Port from, Port to) {
  const auto entry = open_.find({from, to});
  if (entry == open_.end()) return false;
  close(entry->second);
  return true;
}

std::optional<float> Wiring::gain_of(Port from, Port to) const {
  const auto entry = open_.find({from, to});
  return entry == open_.end() ? std::nullopt : std::optional(wires_.at(entry->second).connection.gain);
}

void Wiring::close(WireId id) {
  Wire& wire = wires_.at(id);
  open_.erase({wire.connection.from, wire.connection.to});
  link({wire.connection.from.slot, wire.connection.to.slot}, -1);
  if (wire.planned) {
    wire.closing = true;
    ++closing_;
  } else {
    wires_.erase(id);
  }
  changed_ = true;
}

void Wiring::listen(Slot* listener, Slot* source) {
  link({source, listener}, 1);
  changed_ = true;
}

void Wiring::stop_listening(Slot* listener, Slot* source) { link({source, listener}, -1); }

void Wiring::link(Edge edge, int change) {
  if (edge.first == nullptr || edge.second == nullptr) return;
  edges_[edge] += change;
  if (edges_[edge] == 0) edges_.erase(edge);
}

std::vector<const Slot*> Wiring::route(const Slot* from, const Slot* to) const {
  std::unordered_map<const Slot*, const Slot*> reached_from{{from, nullptr}};
  std::vector<const Slot*> frontier{from};
  for (std::size_t next = 0; next < frontier.size() && !reached_from.contains(to); ++next) {
    const Slot* slot = frontier[next];
    for (auto edge = edges_.lower_bound({slot, nullptr}); edge != edges_.end() && edge->first.first == slot; ++edge) {
      if (reached_from.emplace(edge->first.second, slot).second) frontier.push_back(edge->first.second);
    }
  }
  std::vector<const Slot*> slots;
  if (!reached_from.contains(to)) return slots;
  for (const Slot* slot = to; slot != nullptr; slot = reached_from.at(slot)) slots.push_back(slot);
  std::ranges::reverse(slots);
  return slots;
}

std::vector<Wiring::Connection> Wiring::connections() const {
  std::vector<Connection> open;
  for (const auto& [id, wire] : wires_) {
    if (!wire.closing) open.push_back(wire.connection);
  }
  return open;
}

void Wiring::sweep() {
  if (!is_fading()) return;
  const std::size_t closed = std::erase_if(wires_, [](const auto& entry) { return entry.second.cable->has_closed(); });
  closing_ -= closed;
  changed_ = changed_ || closed > 0;
}

// Kahn's algorithm. Gives indices into `members_`, or nothing if there is a cycle.
std::optional<std::vector<std::size_t>> Wiring::order(bool with_new_edges) const {
  std::unordered_map<const Slot*, std::size_t> index_of;
  for (std::size_t i = 0; i < members_.size(); ++i) index_of[members_[i].slot.get()] = i;

  std::vector<std::vector<std::size_t>> followers(members_.size());
  std::vector<std::size_t> sources_to_come(members_.size());
  const auto add_edge = [&](const Slot* from, const Slot* to) {
    if (from == nullptr || to == nullptr) return;
    followers[index_of.at(from)].push_back(index_of.at(to));
    ++sources_to_come[index_of.at(to)];
  };
  for (const auto& [id, wire] : wires_) {
    if (wire.planned) add_edge(wire.connection.from.slot, wire.connection.to.slot);
  }
  if (with_new_edges) {
    for (const auto& [edge, count] : edges_) add_edge(edge.first, edge.second);
  }

  std::vector<std::size_t> sorted;
  for (std::size_t i = 0; i < members_.size(); ++i) {
    if (sources_to_come[i] == 0) sorted.push_back(i);
  }
  for (std::size_t next = 0; next < sorted.size(); ++next) {
    for (const std::size_t follower : followers[sorted[next]]) {
      if (--sources_to_come[follower] == 0) sorted.push_back(follower);
    }
  }
  return sorted.size() == members_.size() ? std::optional(std::move(sorted)) : std::nullopt;
}

// Gives every open wire the delay that it needs, and returns how late the outputs are. A delay cannot change without a
// click, so a wire that needs another fades out while a new one fades in.
Frame Wiring::line_up(std::span<const std::size_t> sorted, bool with_new_edges) {
  const auto is_late = [](const Member& member) { return member.slot->layout().delay > 0; };
  const auto is_delayed = [](const auto& entry) { return entry.second.cable->delay() > 0; };
  if (std::ranges::none_of(members_, is_late) && std::ranges::none_of(wires_, is_delayed)) return 0;

  std::unordered_map<const Slot*, std::vector<WireId>> wires_into;  // Null stands for the outputs.
  for (const auto& [ports, id] : open_) {
    const bool waits = !with_new_edges && !wires_.at(id).planned && ports.first.slot && ports.second.slot;
    if (!waits) wires_into[ports.second.slot].push_back(id);
  }
  std::unordered_map<const Slot*, Frame> lateness;  // Of each slot's outputs. Null stands for the inputs.
  const auto line_up_at = [&](const Slot* slot) {
    Frame latest = 0;
    for (const WireId id : wires_into[slot]) latest = std::max(latest, lateness[wires_.at(id).connection.from.slot]);
    for (const WireId id : wires_into[slot]) {
      const Wire old = wires_.at(id);
      const Frame delay = latest - lateness[old.connection.from.slot];
      if (delay == old.cable->delay()) continue;
      close(id);
      connect(old.connection);
      wires_.rbegin()->second = {old.connection, std::make_shared<Cable>(delay), false, old.planned};
    }
    return latest;
  };
  for (const std::size_t index : sorted) {
    const Slot* const slot = members_[index].slot.get();
    const Frame arrival = line_up_at(slot);
    lateness[slot] = arrival + slot->layout().delay;
  }
  return line_up_at(nullptr);
}

std::shared_ptr<const Plan> Wiring::compile(Engine& engine) {
  if (!changed_) return nullptr;

  std::unordered_set<const Slot*> fading;
  for (const auto& [id, wire] : wires_) {
    if (wire.closing) fading.insert({wire.connection.from.slot, wire.connection.to.slot});
  }
  std::erase_if(members_, [&](const Member& member) { return member.removed && !fading.contains(member.slot.get()); });

  // Turning a connection round makes a cycle with the one that is still fading out. New connections from slot to slot
  // then wait for that fade, whose end leads to another plan.
  auto sorted = order(/*with_new_edges=*/true);
  const bool must_wait = !sorted;
  if (must_wait) sorted = order(/*with_new_edges=*/false);

  auto plan = std::make_shared<Plan>();
  plan->latency = line_up(sorted.value(), !must_wait);
  changed_ = false;
  std::unordered_map<const Slot*, std::size_t> step_of;
  for (const std::size_t index : sorted.value()) {
    step_of[members_[index].slot.get()] = plan->steps.size();
    plan->steps.push_back({members_[index].slot, {}});
  }
  for (auto& [id, wire] : wires_) {
    const auto& [from, to, gain] = wire.connection;
    if (must_wait && !wire.planned && from.slot != nullptr && to.slot != nullptr) continue;
    wire.planned = true;
    auto& feeds = to.slot != nullptr ? plan->steps[step_of.at(to.slot)].feeds : plan->output_feeds;
    feeds.push_back({.from = from.slot != nullptr ? from.slot->output(from.channel) : engine.input_buffer(from.channel),
                     .source = from.slot,
                     .to = to.slot != nullptr ? to.slot->input(to.input, to.channel) : engine.output_buffer(to.channel),
                     .gain = gain,
                     .closing = wire.closing,
                     .cable = wire.cable});
  }
  return plan;
}

}  // namespace morph::graph
