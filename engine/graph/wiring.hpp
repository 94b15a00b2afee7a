#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <unordered_map>
#include <utility>
#include <vector>

#include "engine/graph/engine.hpp"

namespace morph::graph {

// One channel of a slot, or with no slot, one of the engine's own inputs or outputs.
struct Port {
  Slot* slot = nullptr;
  std::size_t channel = 0;
  std::size_t input = 0;  // Which of a slot's separate inputs that channel belongs to.

  auto operator<=>(const Port&) const = default;
};

// Which slots there are and what feeds what, as edited so far. It compiles that into plans, and keeps what was removed
// in them until it has faded out. Control thread.
class Wiring {
 public:
  struct Connection {
    Port from;
    Port to;
    float gain;
  };

  void add(std::shared_ptr<Slot> slot);
  void remove(Slot* slot);
  void clear();  // Every slot and connection.

  // After a slot's layout has changed: ends the connections to channels that it no longer has.
  void follow_layout(const Slot* slot);

  // Those that have been removed, and that the last plan still runs while they fade out.
  [[nodiscard]] std::set<const Slot*> fading_slots() const;

  // Connecting the same ports again changes the gain. The caller rules out cycles, with `route`.
  void connect(const Connection& connection);
  bool disconnect(Port from, Port to);
  [[nodiscard]] std::optional<float> gain_of(Port from, Port to) const;  // If they are connected.

  // A follower in `listener` hears `source`, which must therefore run first. Calls come in pairs.
  void listen(Slot* listener, Slot* source);
  void stop_listening(Slot* listener, Slot* source);

  // The slots along which sound or a side chain leads from `from` to `to`, both included; empty if there is no way.
  [[nodiscard]] std::vector<const Slot*> route(const Slot* from, const Slot* to) const;

  // In the order that they were made.
  [[nodiscard]] std::vector<Connection> connections() const;
  [[nodiscard]] std::size_t connection_count() const noexcept { return open_.size(); }

  // Forgets what has faded out.
  void sweep();
  [[nodiscard]] bool is_fading() const noexcept { return closing_ > 0; }

  // A plan for `engine`, unless the last one still holds. Paths that meet, at a slot or at the outputs, are delayed to
  // match the latest of them.
  [[nodiscard]] std::shared_ptr<const Plan> compile(Engine& engine);

 private:
  struct Wire {
    Connection connection;
    std::shared_ptr<Cable> cable = std::make_shared<Cable>();
    bool closing = false;
    bool planned = false;  // The engine knows of it.
  };

  struct Member {
    std::shared_ptr<Slot> slot;
    bool removed = false;
  };

  using WireId = std::uint64_t;
  using Edge = std::pair<const Slot*, const Slot*>;

  void close(WireId id);
  void link(Edge edge, int change);
  [[nodiscard]] std::optional<std::vector<std::size_t>> order(bool with_new_edges) const;
  Frame line_up(std::span<const std::size_t> sorted, bool with_new_edges);

  // Both keep the order of creation, which fixes the order of every sum and so makes renders repeat bit for bit.
  std::vector<Member> members_;
  std::map<WireId, Wire> wires_;

  std::map<std::pair<Port, Port>, WireId> open_;
  std::map<Edge, int> edges_;  // Open wires and side chains from slot to slot, counted.
  WireId next_id_ = 0;
  std::size_t closing_ = 0;
  bool changed_ = false;
};

}  // namespace morph::graph
