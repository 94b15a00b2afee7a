#pragma once

#include <vector>

#include "server/control/request.hpp"

namespace morph::server {

// Notes and values go to the old set-up while a scene or a config loads. This keeps them, to be played again on the new
// one, since they were sent after it was asked for. Control thread.
class CarryOver {
 public:
  // Keeps the message of `request` that has just been run, at `now`. Past the limit on waiting messages it keeps none.
  void keep(const DueRequest& request, double now);

  // Gives those that came after `turn`, and forgets all. Nobody is told if one does not fit the new set-up.
  [[nodiscard]] std::vector<DueRequest> take_after(const Turn& turn);

  void clear() { *this = {}; }
  [[nodiscard]] bool is_empty() const noexcept { return kept_.empty(); }

 private:
  std::vector<DueRequest> kept_;
  Backlog backlog_;
  TicketPtr ticket_;
};

}  // namespace morph::server
