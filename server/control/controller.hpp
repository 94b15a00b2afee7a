#pragma once

#include <functional>
#include <set>

#include "server/control/address_space.hpp"
#include "server/control/carry_over.hpp"
#include "server/control/schedule.hpp"

namespace morph::server {

// The one way in for every message, whatever it came by. It decides when each takes effect: at once, at its time, or
// after a load that it needs. Control thread.
class Controller {
 public:
  // `engine` must have stopped running by the time that the controller goes.
  Controller(graph::Engine& engine, const Driver& driver, const AddressSpace& addresses,
             const ControllerOptions& options)
      : addresses_(addresses), state_(engine, driver, options), schedule_(driver), loads_inline_(!options.wake) {}

  // What a request changes reaches the engine at the next `poll`. Its errors go to its sender.
  void receive(Request request);

  // Calls `then` once all that `sender` has sent so far has taken effect.
  void sync(const SenderPtr& sender, std::function<void()> then);

  // For the lines of a set-up that `call` has just put in place. Those with no time run before all that waited for
  // that call; the times of the others count from now. What was played in the meantime is played again.
  void put_first(Call& call, std::vector<Request> requests);

  // Drops what `sender` has sent for a later time.
  void cancel(const Sender& sender) { schedule_.cancel(sender); }

  // Ends the watches of a sender whose connection has closed.
  void forget(const Sender& sender) { state_.watches.remove(sender, std::nullopt); }

  // Does whatever is due. Returns the seconds until it should next be called, if nothing happens before then.
  double poll();

  // The nodes that have been reset for a fault since the last call.
  [[nodiscard]] std::vector<std::string> take_faults();

  // Nothing waits for its time, for a load or for the engine.
  [[nodiscard]] bool is_idle() const noexcept {
    return schedule_.is_empty() && state_.pending.is_empty() && state_.patch.dispatcher().is_idle();
  }

  [[nodiscard]] bool is_quitting() const noexcept { return state_.quitting; }
  [[nodiscard]] const State& state() const noexcept { return state_; }
  [[nodiscard]] const Patch& patch() const noexcept { return state_.patch; }
  void use_scenes(SceneStore* store) noexcept { state_.scenes = store; }
  [[nodiscard]] ModelStore& models() noexcept { return state_.models; }
  [[nodiscard]] Traffic& traffic() noexcept { return state_.traffic; }

 private:
  void admit(Request&& request);
  void start(Request&& request, double due);
  void release_due_requests();
  void run(DueRequest& request);
  void count_if_late(DueRequest& request);
  [[nodiscard]] Dependencies dependencies_in(const Request& request, std::size_t first, std::size_t end) const;
  bool may_overtake(DueRequest& request);
  bool park_if_blocked(DueRequest& request, std::size_t end);
  void carry_over_if_overtaking(const DueRequest& request);
  void run_message(const DueRequest& request, const protocol::Message& message);
  void run_pattern(const DueRequest& request, const protocol::Message& message);
  [[nodiscard]] Call call_for(const DueRequest& request, const protocol::Message& message);
  void refuse(const Request& request, const Error& error, std::size_t first = 0);
  bool run_ready_requests();
  double collect_jobs();
  void answer_syncs();

  const AddressSpace& addresses_;
  State state_;
  Schedule schedule_;
  CarryOver carry_over_;
  bool loads_inline_;
  std::uint64_t arrivals_ = 0;
  std::optional<double> last_time_;  // Of the last timed request to be run.

  // Those that have sent an edit for that time. What they play at the same time follows it, as in one bundle.
  std::set<const Sender*> editors_;
};

}  // namespace morph::server
