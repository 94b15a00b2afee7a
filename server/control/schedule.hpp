#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>

#include "server/control/driver.hpp"
#include "server/control/request.hpp"

namespace morph::server {

// Keeps time-tagged requests until they are due. One that comes early enough leaves ahead of its time by the output's
// latency, so that it is heard at its time. A sender that gives too little lead for that has all its bundles leave at
// their times, so that their spacing stays exact. Control thread.
class Schedule {
 public:
  struct Due {
    double time;  // At which it is to leave the outputs.
    Request request;
  };

  explicit Schedule(const Driver& driver) : driver_(driver) {}

  // Takes `request`, or throws at the limit and leaves it.
  void add(Request& request);

  void cancel(const Sender& sender);

  [[nodiscard]] bool is_empty() const noexcept { return at_their_times_.empty() && ahead_.empty(); }

  // When the first must be handed to the engine; infinity if there is none.
  [[nodiscard]] double next_release() const;

  // The first, if that time has come.
  [[nodiscard]] std::optional<Due> take_due(double now);

 private:
  using Queue = std::multimap<double, Request>;

  // What is known of one sender's lead.
  struct Lead {
    bool is_ample = false;
    double short_until = 0;
    double latest_plain = 0;  // The latest time of those of its requests that leave at their times.
    double heard_at = 0;
  };

  [[nodiscard]] std::pair<Queue*, double> place_for(const Request& request);
  [[nodiscard]] std::pair<bool, double> first() const;

  const Driver& driver_;
  Queue at_their_times_;
  Queue ahead_;
  Backlog backlog_;
  std::map<std::string, Lead> leads_;  // By reply address, since a sender by UDP lasts no longer than its requests.
  double swept_at_ = 0;
};

}  // namespace morph::server
