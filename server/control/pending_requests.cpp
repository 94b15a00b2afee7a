#include "server/control/pending_requests.hpp"

#include <algorithm>
#include <utility>

namespace morph::server {

void PendingRequests::count(Table& table, const Dependencies& dependencies, int change) {
  for (const Dependency& dependency : dependencies) {
    const auto entry = table.try_emplace({dependency.on, dependency.name}).first;
    entry->second.all += change;
    if (dependency.changes) entry->second.changing += change;
    if (entry->second.all == 0) table.erase(entry);
  }
}

bool PendingRequests::must_wait(const Dependencies& dependencies) const {
  const auto clashes = [](const Table& table, const Dependency& dependency) {
    const auto entry = table.find({dependency.on, dependency.name});
    return entry != table.end() && (dependency.changes || entry->second.changing > 0);
  };
  return std::ranges::any_of(dependencies, [&](const Dependency& dependency) {
    return clashes(by_jobs_, dependency) || clashes(by_parked_, dependency);
  });
}

PendingRequests::Hold PendingRequests::hold(const Dependencies& dependencies) {
  count(by_jobs_, dependencies, 1);
  return {this, [this, dependencies](const void*) {
            count(by_jobs_, dependencies, -1);
            has_hold_ended_ = true;
          }};
}

void PendingRequests::put_first(std::vector<Request> requests) {
  parked_.insert(parked_.begin(), std::move_iterator(requests.begin()), std::move_iterator(requests.end()));
}

void PendingRequests::park(Request& request, const Dependencies& dependencies) {
  backlog_.add(request, "a model to load");
  count(by_parked_, dependencies, 1);
  parked_.push_back(std::move(request));
}

std::vector<Request> PendingRequests::take_all() {
  if (!std::exchange(has_hold_ended_, false)) return {};
  by_parked_.clear();
  backlog_ = {};
  return std::exchange(parked_, {});
}

std::vector<std::string> PendingRequests::changing_nodes() const {
  std::vector<std::string> names;
  for (const Table* table : {&by_jobs_, &by_parked_}) {
    for (const auto& [key, users] : *table) {
      if (key.first == Dependency::On::kNode && users.changing > 0) names.push_back(key.second);
    }
  }
  return names;
}

}  // namespace morph::server
