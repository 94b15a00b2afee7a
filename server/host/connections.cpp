#include "server/host/connections.hpp"

#include <algorithm>
#include <cctype>
#include <set>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "server/host/endpoints.hpp"
#include "server/host/limits.hpp"

namespace morph::server {
namespace {

using Wire = graph::Wiring::Connection;

bool may_change_channels(const Patch& patch, const std::string& end, Side side) {
  const graph::Port first = ports_of(patch, end, side).front();
  const bool names_channel = std::isdigit(end.back() & 0x7f) != 0 && owner_of(end) != end;
  return first.slot != nullptr && !names_channel && first.slot->map().row_of(node::Role::kChannels);
}

// Forgets the whole connections between two slots of which a wire has gone, or has another gain.
void forget_broken(Patch& patch, const Wire& touched) {
  Patch::WholeConnections& whole = patch.whole_connections();
  const auto is_intact = [&](const Wire& wire) { return patch.wiring().gain_of(wire.from, wire.to) == wire.gain; };
  for (auto [entry, end] = whole.equal_range({touched.from.slot, touched.to.slot}); entry != end;) {
    entry = std::ranges::all_of(wires_of(patch, entry->second), is_intact) ? std::next(entry) : whole.erase(entry);
  }
}

// None if an end names a channel that is no longer there.
std::vector<Wire> wires_if_any(const Patch& patch, const Connection& connection) {
  try {
    return wires_of(patch, connection);
  } catch (const Error&) {
    return {};
  }
}

}  // namespace

std::vector<Wire> wires_of(const Patch& patch, const Connection& connection) {
  const std::vector<graph::Port> from = ports_of(patch, connection.from, Side::kFrom);
  const std::vector<graph::Port> to = ports_of(patch, connection.to, Side::kTo);
  if (to.front().input != to.back().input) {
    throw Error(ErrorCode::kBadArgument, "node {} has several inputs; name one, as in {}", in_quotes(connection.to),
                in_quotes(connection.to + ":a"));
  }
  return pair_up(from, to, connection.gain);
}

void connect(Patch& patch, const Connection& connection) {
  const std::vector<Wire> wires = wires_of(patch, connection);
  for (const Wire& wire : wires) patch.wiring().connect(wire);
  forget_broken(patch, wires.front());
  if (!may_change_channels(patch, connection.from, Side::kFrom) &&
      !may_change_channels(patch, connection.to, Side::kTo))
    return;
  const std::pair slots(wires.front().from.slot, wires.front().to.slot);
  const auto [first, end] = patch.whole_connections().equal_range(slots);
  if (std::none_of(first, end, [&](const auto& entry) { return entry.second == connection; })) {
    patch.whole_connections().emplace(slots, connection);
  }
}

void disconnect(Patch& patch, const std::string& from, const std::string& to) {
  const std::vector<graph::Port> sources = ports_of(patch, from, Side::kFrom);
  const std::vector<graph::Port> sinks = ports_of(patch, to, Side::kTo);
  for (const graph::Port source : sources) {
    for (const graph::Port sink : sinks) patch.wiring().disconnect(source, sink);
  }
  forget_broken(patch, {sources.front(), sinks.front(), 0});
}

void change_layout(Patch& patch, const graph::Slot* slot, const std::function<void()>& change) {
  std::vector<std::pair<Connection, std::vector<Wire>>> before;
  std::erase_if(patch.whole_connections(), [&](const auto& entry) {
    const bool is_touched = entry.first.first == slot || entry.first.second == slot;
    if (is_touched) before.emplace_back(entry.second, wires_of(patch, entry.second));
    return is_touched;
  });
  change();
  graph::Wiring& wiring = patch.wiring();
  for (const auto& [connection, old_wires] : before) {
    const std::vector<Wire> wires = wires_if_any(patch, connection);
    if (wires.empty() || wiring.connection_count() + wires.size() > kMaxConnections) continue;
    for (const Wire& old : old_wires) {
      const auto is_same = [&](const Wire& wire) { return wire.from == old.from && wire.to == old.to; };
      if (std::ranges::none_of(wires, is_same)) wiring.disconnect(old.from, old.to);
    }
    connect(patch, connection);
  }
}

std::vector<Connection> connections_of(const Patch& patch) {
  std::map<std::pair<graph::Port, graph::Port>, std::vector<const Connection*>> wholes_by_wire;
  for (const auto& [slots, connection] : patch.whole_connections()) {
    for (const Wire& wire : wires_of(patch, connection)) wholes_by_wire[{wire.from, wire.to}].push_back(&connection);
  }
  std::set<const Connection*> listed;
  std::vector<Connection> connections;
  for (const auto& [from, to, gain] : patch.wiring().connections()) {
    const auto wholes = wholes_by_wire.find({from, to});
    if (wholes == wholes_by_wire.end()) {
      connections.push_back({end_of(patch, from, Side::kFrom), end_of(patch, to, Side::kTo), gain});
      continue;
    }
    for (const Connection* whole : wholes->second) {
      if (listed.insert(whole).second) connections.push_back(*whole);
    }
  }
  return connections;
}

}  // namespace morph::server
