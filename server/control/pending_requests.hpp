#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "server/control/request.hpp"

namespace morph::server {

// Holds back the requests that need something still loading, and keeps those that depend on each other in order, while
// all others pass. Each waits at one lock and is looked at again only when that lock changes, so the work grows no
// faster than the queue. Control thread.
class PendingRequests {
 public:
  // Unless it `tells_senders_apart`, all messages count as one sender's, as they do in a render.
  explicit PendingRequests(bool tells_senders_apart) : tells_senders_apart_(tells_senders_apart) {}

  [[nodiscard]] bool is_empty() const noexcept { return locks_.empty() && parked_.empty(); }
  [[nodiscard]] bool has_parked() const noexcept { return !parked_.empty(); }
  [[nodiscard]] bool has_ready() const noexcept { return !to_try_.empty(); }

  // Whether a job, or a request with an earlier turn, stands in the way.
  [[nodiscard]] bool must_wait(const DueRequest& request, const Dependencies& dependencies) const;

  // A job keeps requests that clash with it waiting for as long as it has a copy of this. The copy must not outlive
  // the PendingRequests.
  using Hold = std::shared_ptr<const void>;
  [[nodiscard]] Hold hold(const Dependencies& dependencies, const Sender& sender);

  // Takes `request`, which must wait, or throws at the limit and leaves it.
  void park(DueRequest& request, const Dependencies& dependencies);

  // Takes a request that has yet to be tried. `take_ready` gives it back in its turn.
  void put_in_line(DueRequest request);

  // The earliest request whose lock has opened. It may have to wait again, at another.
  [[nodiscard]] std::optional<DueRequest> take_ready();

  // The things of one kind that are being changed, or are waiting to be.
  [[nodiscard]] std::vector<std::string> changing(Dependency::On on) const;

  // The first message of each request that waits, in turn.
  [[nodiscard]] std::vector<const protocol::Message*> waiting_messages() const;

 private:
  // With a sender, the lock has only what that sender changes.
  using Key = std::tuple<Dependency::On, std::string, const Sender*>;

  // The turns of its users. A job's is empty, and so comes before all others.
  struct Lock {
    std::multiset<Turn> users;
    std::multiset<Turn> changers;
    std::set<Turn> waiting;
  };

  struct Parked {
    DueRequest request;
    Dependencies dependencies;
    std::optional<Dependency> waits_for;
  };

  [[nodiscard]] Key key_to_wait_at(const Dependency& dependency, const Sender* sender) const;
  [[nodiscard]] bool is_blocked(const DueRequest& request, const Dependency& dependency) const;
  void claim(const Dependencies& dependencies, const Sender* sender, const Turn& turn);
  void release(const Dependencies& dependencies, const Sender* sender, const Turn& turn);
  void wake(std::map<Key, Lock>::iterator lock);

  bool tells_senders_apart_;
  std::map<Key, Lock> locks_;
  std::set<Turn> to_try_;
  Backlog backlog_;
  std::map<Turn, Parked> parked_;  // Last, since a task in it may own a Hold.
};

}  // namespace morph::server
