#include "engine/graph/dispatcher.hpp"

namespace morph::graph {

void Dispatcher::send(const Action& action) {
  if (const auto* glide = std::get_if<GlideParameter>(&action)) {
    newest_.erase({glide->slot, glide->parameter});
  } else if (const auto* move = std::get_if<MoveParameter>(&action)) {
    newest_.erase({move->slot, move->parameter});
  } else if (const auto* follow = std::get_if<FollowNotes>(&action)) {
    newest_.erase({follow->slot, follow->slot->map().note_keys()[follow->key].row.value_or(0)});
  } else if (const auto* use = std::get_if<UseWeights>(&action)) {
    newest_.erase({use->slot, use->slot->type().alpha_row().row});
  }
  held_.push_back({due_, action});
  ++sent_;
}

void Dispatcher::send_newest(const GlideParameter& glide) {
  const Target target{glide.slot, glide.parameter};
  if (const auto last = newest_.find(target); last != newest_.end() && last->second >= pushed()) {
    auto& held = std::get<GlideParameter>(held_[last->second - pushed()].action);
    // A jump followed by a glide is a gesture, not a stream of values.
    if (held.length == glide.length) {
      held = glide;
      return;
    }
  }
  send(glide);
  if (!batch_ends_.empty()) newest_[target] = sent_ - 1;
}

void Dispatcher::commit() {
  if (sent_ > (batch_ends_.empty() ? pushed() : batch_ends_.back())) batch_ends_.push_back(sent_);
  push_whole_batches();
}

void Dispatcher::release(std::shared_ptr<const void> object) {
  if (object) when_applied([kept = std::move(object)] {});
}

void Dispatcher::poll() {
  push_whole_batches();
  const std::uint64_t applied = engine_.commands_applied();
  while (!waiting_.empty() && waiting_.front().first <= applied) {
    const std::function<void()> callback = std::move(waiting_.front().second);
    waiting_.pop_front();
    callback();
  }
}

void Dispatcher::push_whole_batches() {
  while (!batch_ends_.empty()) {
    // Only a batch larger than the whole queue is ever cut.
    const std::size_t count = std::min<std::size_t>(batch_ends_.front() - pushed(), Engine::kQueueSize);
    if (count > engine_.room()) return;
    const auto end = held_.begin() + static_cast<std::ptrdiff_t>(count);
    staging_.assign(held_.begin(), end);
    held_.erase(held_.begin(), end);
    engine_.push(staging_);
    if (batch_ends_.front() == pushed()) batch_ends_.pop_front();
  }
  newest_.clear();
}

}  // namespace morph::graph
