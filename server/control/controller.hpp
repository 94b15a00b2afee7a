#pragma once

#include <functional>
#include <map>

#include "server/control/address_space.hpp"

namespace morph::server {

// The one way in for every message, whatever it came by. It decides when each takes effect: at once, at its time, or
// after a load that it needs. Control thread.
class Controller {
 public:
  // `engine` must have stopped running by the time that the controller goes.
  Controller(graph::Engine& engine, const Driver& driver, const AddressSpace& addresses,
             const ControllerOptions& options)
      : addresses_(addresses), state_(engine, driver, options), loads_inline_(!options.wake) {}

  // What a request changes reaches the engine at the next `poll`. Its errors go to its sender.
  void receive(Request request);

  // Calls `then` once all that `sender` has sent so far has taken effect.
  void sync(const SenderPtr& sender, std::function<void()> then);

  // For the lines of a set-up that has just been put in place, from the end of the job that did it. Those with no time
  // run before all that waited for that job; the times of the others count from now.
  void put_first(std::vector<Request> requests);

  // Drops what `sender` has sent for a later time.
  void cancel(const Sender& sender);

  // Ends the watches of a sender whose connection has closed.
  void forget(const Sender& sender) { state_.watches.remove(sender, std::nullopt); }

  // Does whatever is due. Returns the seconds until it should next be called, if nothing happens before then.
  double poll();

  // The nodes that have been reset for a fault since the last call.
  [[nodiscard]] std::vector<std::string> take_faults();

  // Nothing waits for its time, for a load or for the engine.
  [[nodiscard]] bool is_idle() const noexcept {
    return schedule_.empty() && state_.pending.is_empty() && state_.patch.dispatcher().is_idle();
  }

  [[nodiscard]] bool is_quitting() const noexcept { return state_.quitting; }
  [[nodiscard]] const State& state() const noexcept { return state_; }
  [[nodiscard]] const Patch& patch() const noexcept { return state_.patch; }
  void use_scenes(SceneStore* store) noexcept { state_.scenes = store; }
  [[nodiscard]] ModelStore& models() noexcept { return state_.models; }
  [[nodiscard]] Traffic& traffic() noexcept { return state_.traffic; }

 private:
  bool admit(const Request& request);
  void release_due_requests();
  void run(Request request);
  bool park_if_blocked(Request& request, std::size_t next, std::size_t looked_at);
  void run_message(const Request& request, const protocol::Message& message);
  void run_pattern(const Request& request, const protocol::Message& message);
  void run_address(const Request& request, const protocol::Message& message);
  void refuse(const Request& request, const Error& error);
  void collect_jobs();
  void answer_syncs();

  const AddressSpace& addresses_;
  State state_;
  bool loads_inline_;
  std::multimap<double, Request> schedule_;
  Backlog scheduled_;
  std::optional<double> last_time_;  // Of the last timed request to be run.
};

}  // namespace morph::server
