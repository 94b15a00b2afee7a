#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/control/request.hpp"

namespace morph::server {

// Holds back the requests that need something still loading, and keeps those that depend on each other in order, while
// all others pass. Control thread.
class PendingRequests {
 public:
  [[nodiscard]] bool is_empty() const noexcept { return by_jobs_.empty() && parked_.empty(); }
  [[nodiscard]] bool must_wait(const Dependencies& dependencies) const;

  // A job keeps requests that clash with it waiting for as long as it has a copy of this. The copy must not outlive
  // the PendingRequests.
  using Hold = std::shared_ptr<const void>;
  [[nodiscard]] Hold hold(const Dependencies& dependencies);

  // Takes the messages out of `request`, or throws at the limit and leaves them.
  void park(Request& request, const Dependencies& dependencies);

  // Puts `requests` before all that wait, to be tried when a hold next ends.
  void put_first(std::vector<Request> requests);

  // If a job has ended since the last call: every waiting request, oldest first, to be tried again.
  [[nodiscard]] std::vector<Request> take_all();

  // The nodes that are being made or changed, or are waiting to be.
  [[nodiscard]] std::vector<std::string> changing_nodes() const;

 private:
  struct Users {
    int all = 0;
    int changing = 0;
  };

  using Table = std::map<std::pair<Dependency::On, std::string>, Users>;

  static void count(Table& table, const Dependencies& dependencies, int change);

  Table by_jobs_;
  Table by_parked_;
  std::vector<Request> parked_;
  Backlog backlog_;
  bool has_hold_ended_ = false;
};

}  // namespace morph::server
