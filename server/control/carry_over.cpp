#include "server/control/carry_over.hpp"

#include <limits>
#include <utility>

namespace morph::server {
namespace {

class Nobody final : public Sender {
 public:
  void reply(const protocol::Message& /*message*/) override {}
};

}  // namespace

void CarryOver::keep(const DueRequest& request, double now) {
  if (!ticket_) ticket_ = std::make_shared<Ticket>(std::make_shared<Nobody>());
  // Its turn follows those of any of the message's parts that still wait.
  DueRequest repeat{{ticket_, {request.messages[request.next]}},
                    part_of(request.turn, std::numeric_limits<std::uint32_t>::max()),
                    request.timing};
  if (!repeat.timing.is_repeat) repeat.timing.due = std::max(repeat.timing.due, now);
  repeat.timing.is_repeat = true;
  try {
    backlog_.add(repeat, "a scene");
  } catch (const Error&) {
    return;
  }
  kept_.push_back(std::move(repeat));
}

std::vector<DueRequest> CarryOver::take_after(const Turn& turn) {
  std::vector<DueRequest> repeats = std::move(kept_);
  clear();
  std::erase_if(repeats, [&](const DueRequest& repeat) { return repeat.turn < turn; });
  return repeats;
}

}  // namespace morph::server
