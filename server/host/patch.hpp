#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "engine/graph/dispatcher.hpp"
#include "engine/graph/wiring.hpp"
#include "protocol/message.hpp"
#include "server/host/midi_router.hpp"
#include "server/host/node_spec.hpp"

namespace morph::server {

// A mover in the words that make it: /node/NAME/PARAM/MOVER, or with no `mover` a plain glide, and the arguments.
struct Movement {
  std::string mover;
  std::vector<protocol::Argument> arguments;
};

// A connection in the words that make it. An end is one channel, or all that its owner has.
struct Connection {
  std::string from;
  std::string to;
  float gain = 0;

  bool operator==(const Connection&) const = default;
};

// One node as the control thread knows it. It owns all that the node's slot points to.
struct PatchNode {
  // The mover that was last given to a parameter, the node that it listens to, and the message that made it.
  struct Motion {
    std::shared_ptr<modulation::Mover> mover;
    graph::Slot* side_chain = nullptr;
    Movement movement;
  };

  std::string name;
  NodeSpec spec;
  std::vector<std::string> added_with;  // The models that its /graph/add named.
  unsigned faults_told = 0;             // Of the slot's faults, those that have been reported.
  std::vector<Motion> motions;          // One per parameter.
  std::vector<std::shared_ptr<graph::Build>> builds;
  std::shared_ptr<const graph::Weights> last_weights;  // Only kept alive here. The slot knows whether they apply.
  std::unique_ptr<graph::Slot> slot;

  [[nodiscard]] const node::NodeType& type() const noexcept { return *spec.type; }

  // Those that the engine has in force: none while alpha is.
  [[nodiscard]] graph::Weights weights() const;
};

using NodePtr = std::shared_ptr<PatchNode>;

// The graph by name. Every edit here becomes commands for the engine, and whatever it replaces is freed once the
// engine has let go of it. Callers check an edit first; nothing here fails half way. Control thread.
class Patch {
 public:
  using Nodes = std::map<std::string, NodePtr, std::less<>>;
  using WholeConnections = std::multimap<std::pair<const graph::Slot*, const graph::Slot*>, Connection>;

  explicit Patch(graph::Engine& engine) : engine_(engine), dispatcher_(engine) {}

  [[nodiscard]] const Nodes& nodes() const noexcept { return nodes_; }
  [[nodiscard]] NodePtr find(std::string_view name) const;
  [[nodiscard]] NodePtr at(std::string_view name) const;  // Throws `not_found`.
  [[nodiscard]] const std::string& name_of(const graph::Slot* slot) const { return by_slot_.at(slot)->name; }

  PatchNode& add(const std::string& name, NodeSpec spec, std::shared_ptr<graph::Build> build);
  void rebuild(PatchNode& node, NodeSpec spec, std::shared_ptr<graph::Build> build);
  void remove(const NodePtr& node);

  // Removes every node and connection. They, and what is added before the next commit, fade over `crossfade`.
  void clear(std::optional<Frame> crossfade);

  // `may_merge` lets a newer value stand in for this one while the engine's queue is full.
  void glide(PatchNode& node, const graph::GlideParameter& glide, bool may_merge);
  void move(PatchNode& node, std::size_t parameter, PatchNode::Motion motion, Frame head_start = 0);
  void follow_notes(PatchNode& node, std::size_t key, const std::optional<node::NoteFollower>& follower);
  void use_weights(PatchNode& node, graph::Weights weights, bool at_once);

  // What ends or changes a note also reaches the node of that name in a set-up that is fading out.
  void play(PatchNode& node, const graph::NoteEvent& event);
  void panic();

  [[nodiscard]] const std::vector<MidiMapping>& midi() const noexcept { return midi_.mappings(); }
  void set_midi(std::vector<MidiMapping> mappings) { midi_.set(std::move(mappings)); }

  // Sends the edits so far to the engine, to land together.
  void commit();

  // Frees what has faded or rung out, and calls what was waiting on the engine.
  void tidy();

  [[nodiscard]] graph::Engine& engine() const noexcept { return engine_; }
  [[nodiscard]] graph::Dispatcher& dispatcher() noexcept { return dispatcher_; }
  [[nodiscard]] const graph::Dispatcher& dispatcher() const noexcept { return dispatcher_; }
  [[nodiscard]] graph::Wiring& wiring() noexcept { return wiring_; }
  [[nodiscard]] const graph::Wiring& wiring() const noexcept { return wiring_; }

  // Those that follow a change of a node's channels. The functions of connections.hpp keep them.
  [[nodiscard]] WholeConnections& whole_connections() noexcept { return whole_connections_; }
  [[nodiscard]] const WholeConnections& whole_connections() const noexcept { return whole_connections_; }

 private:
  void replace_motion(PatchNode& node, std::size_t parameter, PatchNode::Motion motion);

  graph::Engine& engine_;
  graph::Dispatcher dispatcher_;
  graph::Wiring wiring_;
  WholeConnections whole_connections_;
  Nodes nodes_;
  std::map<const graph::Slot*, const PatchNode*> by_slot_;
  std::vector<std::weak_ptr<PatchNode>> ringing_;                 // Nodes with more than one build.
  std::multimap<std::string, std::weak_ptr<PatchNode>> cleared_;  // They may still be fading out.
  std::shared_ptr<const graph::Plan> plan_;
  std::optional<Frame> crossfade_;  // For the next plan.
  MidiRouter midi_;
};

}  // namespace morph::server
