#include "server/control/rebuilds.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "server/control/state.hpp"
#include "server/host/limits.hpp"

namespace morph::server {
namespace {

// Edits are gathered until they pause for the first time, but for no longer than the second.
constexpr double kPauseSeconds = 0.1;
constexpr double kLongestGatheringSeconds = 1;

class SilentNode final : public node::Node {
 public:
  void process(const node::Block& /*block*/) noexcept override {}
  void reset() noexcept override {}
  [[nodiscard]] bool is_sounding() const noexcept override { return false; }
};

}  // namespace

std::function<BuildPtr()> builder_for(State& state, const NodeSpec& spec) {
  return
      [spec, skips = state.skips_builds, cache = &state.build_cache, rate = state.patch.engine().format().sample_rate] {
        if (!skips) return std::make_shared<graph::Build>(*spec.type, spec.recipe(rate, cache));
        return std::make_shared<graph::Build>(std::make_unique<SilentNode>(), spec.type->layout(spec.settings, rate),
                                              spec.positions);
      };
}

void Rebuilds::Change::apply_to(NodeSpec& spec) const {
  if (models) spec.models = *models;
  if (positions) spec.positions = *positions;
  for (const auto& [row, value] : settings) spec.settings[row] = value;
  spec = with_fitting_positions(std::move(spec));
}

const NodeSpec& Rebuilds::wanted(const NodePtr& node) const {
  const auto queue = queues_.find(node);
  return queue == queues_.end() ? node->spec : queue->second.wanted;
}

void Rebuilds::ask_for(const NodePtr& node, const NodeSpec& spec, Edit edit) {
  add(node, spec, std::move(edit), /*needs_build=*/true);
}

void Rebuilds::ask_if_changed(const NodePtr& node, const NodeSpec& spec, Edit edit) {
  const bool is_change = spec != wanted(node);
  if (is_change || queues_.contains(node)) add(node, spec, std::move(edit), is_change);
}

void Rebuilds::add(const NodePtr& node, const NodeSpec& spec, Edit edit, bool needs_build) {
  const double now = state_.driver.now();
  const auto [entry, is_first] = queues_.try_emplace(node, Queue{.wanted = node->spec, .start_by = now});
  if (is_first) order_.push_back(node);
  Queue& queue = entry->second;
  if (queue.waiting.size() >= kMaxWaitingMessages) {
    throw Error(ErrorCode::kLimit, "the limit is {} messages waiting for a node to be built", kMaxWaitingMessages);
  }
  if (!is_first && queue.waiting.empty()) queue.start_by = now + kLongestGatheringSeconds;
  if (needs_build) queue.last_edit_at = now;

  PendingRequests::Hold hold = state_.pending.hold(edit.held, edit.caller.sender());
  Change& change = queue.waiting.emplace_back(Change{std::move(edit), std::move(hold), needs_build});
  if (spec.models != queue.wanted.models) change.models = spec.models;
  if (spec.positions != queue.wanted.positions) change.positions = spec.positions;
  for (std::size_t row = 0; row < spec.settings.size(); ++row) {
    if (spec.settings[row] != queue.wanted.settings[row]) change.settings.emplace_back(row, spec.settings[row]);
  }
  queue.wanted = spec;
}

double Rebuilds::poll(double now, bool is_awaited) {
  double next = std::numeric_limits<double>::infinity();
  std::erase_if(order_, [&](const NodePtr& node) {
    Queue& queue = queues_.at(node);
    while (queue.building.empty() && !queue.waiting.empty() && !queue.waiting.front().needs_build) {
      queue.waiting.pop_front();
      if (queue.to_build_alone > 0) --queue.to_build_alone;
    }
    if (!queue.building.empty()) return false;
    if (state_.patch.find(node->name) != node) return queues_.erase(node) > 0;

    const double pause_end = queue.last_edit_at + kPauseSeconds;
    const double due = queue.waiting.empty() ? pause_end : std::min(pause_end, queue.start_by);
    if (now < due && !is_awaited) {
      next = std::min(next, due);
    } else if (queue.waiting.empty()) {
      return queues_.erase(node) > 0;
    } else {
      start(node, queue);
    }
    return false;
  });
  return next;
}

void Rebuilds::start(const NodePtr& node, Queue& queue) {
  const auto end = queue.to_build_alone > 0 ? queue.waiting.begin() + 1 : queue.waiting.end();
  if (queue.to_build_alone > 0) --queue.to_build_alone;
  queue.building.assign(std::move_iterator(queue.waiting.begin()), std::move_iterator(end));
  queue.waiting.erase(queue.waiting.begin(), end);

  NodeSpec spec = node->spec;
  for (const Change& change : queue.building) change.apply_to(spec);
  spec = with_newest_models(std::move(spec), state_.models);
  const auto built = std::make_shared<BuildPtr>();
  try {
    state_.node_builder.start([built, make = builder_for(state_, spec)] { *built = make(); },
                              [this, node, spec, built](const std::exception_ptr& failure) {
                                failure ? fail(node, failure) : land(node, spec, *built);
                              },
                              queue.building.back().edit.caller.progress_listener());
  } catch (const Error&) {
    fail(node, std::current_exception());
  }
}

void Rebuilds::land(const NodePtr& node, const NodeSpec& spec, const BuildPtr& build) {
  Queue& queue = queues_.at(node);
  const std::vector<Change> changes = std::exchange(queue.building, {});
  if (state_.patch.find(node->name) != node) return;
  if (queue.waiting.empty()) queue.wanted = spec;

  const Caller& last = changes.back().edit.caller;
  last.attempt([&] {
    for (const std::string& text : build->node->warnings()) last.warn(text);
    const std::vector<float> before = node->spec.settings;
    state_.patch.rebuild(*node, spec, build);
    for (std::size_t row = 0; row < before.size(); ++row) {
      if (spec.settings[row] == before[row]) continue;
      state_.patch.glide(*node, {node->slot.get(), row, spec.settings[row], 0}, /*may_merge=*/false);
    }
    for (const Change& change : changes) {
      if (change.edit.then) change.edit.then();
    }
  });
}

void Rebuilds::fail(const NodePtr& node, const std::exception_ptr& failure) {
  Queue& queue = queues_.at(node);
  std::vector<Change> changes = std::exchange(queue.building, {});
  if (changes.size() > 1) {
    queue.to_build_alone = changes.size();
    queue.waiting.insert(queue.waiting.begin(), std::move_iterator(changes.begin()), std::move_iterator(changes.end()));
    return;
  }
  changes.front().edit.caller.attempt([&] { std::rethrow_exception(failure); });
  if (queue.to_build_alone > 0) return;
  queue.wanted = node->spec;
  for (const Change& change : queue.waiting) change.apply_to(queue.wanted);
}

}  // namespace morph::server
