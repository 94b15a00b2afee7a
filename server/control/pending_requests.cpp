#include "server/control/pending_requests.hpp"

#include <algorithm>
#include <utility>

namespace morph::server {

PendingRequests::Key PendingRequests::key_to_wait_at(const Dependency& dependency, const Sender* sender) const {
  const bool is_own = tells_senders_apart_ && dependency.behind == Dependency::Behind::kOwnSender;
  return {dependency.on, dependency.name, is_own ? sender : nullptr};
}

bool PendingRequests::is_blocked(const DueRequest& request, const Dependency& dependency) const {
  if (dependency.behind == Dependency::Behind::kNobody) return false;
  const auto lock = locks_.find(key_to_wait_at(dependency, request.ticket->sender().get()));
  if (lock == locks_.end()) return false;
  const std::multiset<Turn>& rivals = dependency.changes ? lock->second.users : lock->second.changers;
  return !rivals.empty() && *rivals.begin() < request.turn;
}

bool PendingRequests::must_wait(const DueRequest& request, const Dependencies& dependencies) const {
  return std::ranges::any_of(dependencies, [&](const Dependency& one) { return is_blocked(request, one); });
}

void PendingRequests::claim(const Dependencies& dependencies, const Sender* sender, const Turn& turn) {
  for (const Dependency& dependency : dependencies) {
    locks_[{dependency.on, dependency.name, nullptr}].users.insert(turn);
    if (!dependency.changes) continue;
    locks_[{dependency.on, dependency.name, nullptr}].changers.insert(turn);
    Lock& own = locks_[{dependency.on, dependency.name, sender}];
    own.users.insert(turn);
    own.changers.insert(turn);
  }
}

void PendingRequests::release(const Dependencies& dependencies, const Sender* sender, const Turn& turn) {
  for (const Dependency& dependency : dependencies) {
    const auto leave = [&](const Sender* whose) {
      const auto lock = locks_.find({dependency.on, dependency.name, whose});
      lock->second.users.erase(lock->second.users.find(turn));
      if (dependency.changes) lock->second.changers.erase(lock->second.changers.find(turn));
      wake(lock);
    };
    leave(nullptr);
    if (dependency.changes) leave(sender);
  }
}

// Only the first in line need be tried: whatever stops it stops those behind it, and when it leaves it wakes the next.
void PendingRequests::wake(std::map<Key, Lock>::iterator lock) {
  if (!lock->second.waiting.empty()) {
    to_try_.insert(*lock->second.waiting.begin());
  } else if (lock->second.users.empty()) {
    locks_.erase(lock);
  }
}

PendingRequests::Hold PendingRequests::hold(const Dependencies& dependencies, const Sender& sender) {
  claim(dependencies, &sender, {});
  return {this, [this, dependencies, whose = &sender](const void*) { release(dependencies, whose, {}); }};
}

void PendingRequests::park(DueRequest& request, const Dependencies& dependencies) {
  backlog_.add(request, "a model to load");
  const Sender* const sender = request.ticket->sender().get();
  const Turn turn = request.turn;
  const Dependency& obstacle =
      *std::ranges::find_if(dependencies, [&](const Dependency& one) { return is_blocked(request, one); });
  claim(dependencies, sender, turn);
  locks_[key_to_wait_at(obstacle, sender)].waiting.insert(turn);
  request.timing.has_waited = true;
  parked_.emplace_hint(parked_.end(), turn, Parked{std::move(request), dependencies, obstacle});
}

void PendingRequests::put_in_line(DueRequest request) {
  const Turn turn = request.turn;
  to_try_.insert(turn);
  parked_.emplace(turn, Parked{std::move(request)});
}

std::optional<DueRequest> PendingRequests::take_ready() {
  while (!to_try_.empty()) {
    const auto entry = parked_.find(to_try_.extract(to_try_.begin()).value());
    auto& [request, dependencies, waits_for] = entry->second;
    if (waits_for) {
      if (is_blocked(request, *waits_for)) continue;
      const Sender* const sender = request.ticket->sender().get();
      const auto lock = locks_.find(key_to_wait_at(*waits_for, sender));
      lock->second.waiting.erase(request.turn);
      wake(lock);
      release(dependencies, sender, request.turn);
      backlog_.remove(request);
    }
    return std::move(parked_.extract(entry).mapped().request);
  }
  return std::nullopt;
}

std::vector<std::string> PendingRequests::changing(Dependency::On on) const {
  std::vector<std::string> names;
  for (auto lock = locks_.lower_bound({on, "", nullptr}); lock != locks_.end(); ++lock) {
    const auto& [kind, name, sender] = lock->first;
    if (kind != on) break;
    if (sender == nullptr && !lock->second.changers.empty()) names.push_back(name);
  }
  return names;
}

std::vector<const protocol::Message*> PendingRequests::waiting_messages() const {
  std::vector<const protocol::Message*> messages;
  messages.reserve(parked_.size());
  for (const auto& [turn, parked] : parked_) messages.push_back(&parked.request.messages[parked.request.next]);
  return messages;
}

}  // namespace morph::server
