#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "server/control/caller.hpp"
#include "server/control/pending_requests.hpp"
#include "server/host/patch.hpp"

namespace morph::server {

struct State;

using BuildPtr = std::shared_ptr<graph::Build>;

// The slow part of making a node, for a loader to run.
[[nodiscard]] std::function<BuildPtr()> builder_for(State& state, const NodeSpec& spec);

// Builds nodes again for the edits that need it. The first edit is built at once. Those that follow it closely, as a
// slider's do, are gathered into one more build. Control thread.
class Rebuilds {
 public:
  struct Edit {
    Caller caller;
    Dependencies held;           // Until it has landed.
    std::function<void()> then;  // Called once it has.
  };

  explicit Rebuilds(State& state) : state_(state) {}

  // What the node will be built from when all the edits so far have landed.
  [[nodiscard]] const NodeSpec& wanted(const NodePtr& node) const;

  // `spec` is `wanted` with the edit made. Every build also takes the newest of its models. One that fails changes
  // nothing, and is answered with /error. Throws at the limit.
  void ask_for(const NodePtr& node, const NodeSpec& spec, Edit edit);

  // The same for an edit that may be none: it then builds nothing, and only waits for what is under way.
  void ask_if_changed(const NodePtr& node, const NodeSpec& spec, Edit edit);

  [[nodiscard]] bool is_idle() const noexcept { return queues_.empty(); }

  // Starts the builds that are due, or with `is_awaited` all that can start. Returns when it should next be called.
  double poll(double now, bool is_awaited);

 private:
  // What one edit changes, so that it still applies if an earlier one fails.
  struct Change {
    Edit edit;
    PendingRequests::Hold hold;
    bool needs_build = true;
    std::optional<std::vector<ModelRef>> models;
    std::optional<std::vector<float>> positions;
    std::vector<std::pair<std::size_t, float>> settings;

    void apply_to(NodeSpec& spec) const;
  };

  struct Queue {
    NodeSpec wanted;
    std::vector<Change> building;
    std::deque<Change> waiting;
    std::size_t to_build_alone = 0;  // Their joint build failed, and each is tried by itself to find whose fault it is.
    double last_edit_at = 0;
    double start_by = 0;
  };

  void add(const NodePtr& node, const NodeSpec& spec, Edit edit, bool needs_build);
  void start(const NodePtr& node, Queue& queue);
  void land(const NodePtr& node, const NodeSpec& spec, const BuildPtr& build);
  void fail(const NodePtr& node, const std::exception_ptr& failure);

  State& state_;
  std::map<NodePtr, Queue> queues_;
  std::vector<NodePtr> order_;  // Of those, as they were first edited.
};

}  // namespace morph::server
