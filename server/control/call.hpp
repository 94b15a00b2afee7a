#pragma once

#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>

#include "server/control/state.hpp"
#include "server/host/arguments.hpp"

namespace morph::server {

// Who asked, and by which address: all that is needed to answer, now or later.
struct Caller {
  TicketPtr ticket;
  std::string address;

  void reply(const protocol::Message& message) const { ticket->sender()->reply(message); }
  void done() const { reply({"/done", {address}}); }
  void done(const std::string& name) const { reply({"/done", {address, name}}); }

  // Runs `action`, and answers whatever it throws with /error.
  void attempt(const std::function<void()>& action) const;
};

// One message being carried out. Its handler reads and checks every argument before it changes anything, and refuses by
// throwing Error. Control thread.
struct Call {
  State& state;
  Caller caller;
  Arguments arguments;
  Dependencies dependencies;  // Filled in for the commands that start a job.
  bool may_merge = false;     // It is untimed and alone, so a newer value may stand in for it.

  // Runs `action` when the engine has applied all that came before, so that it reads values that are up to date.
  void when_applied(std::function<void(const Caller&)> action) const;

  // Runs `work` on `loader`, then `then` with its result back on the control thread. Until then, messages that clash
  // with `dependencies` wait.
  template <typename Work, typename Then>
  void defer(Loader& loader, Work work, Then then) const {
    const auto result = std::make_shared<std::optional<std::invoke_result_t<Work>>>();
    start_job(
        loader, [result, work = std::move(work)] { *result = work(); },
        [result, then = std::move(then)](Call& later) { then(later, std::move(**result)); });
  }

 private:
  void start_job(Loader& loader, Loader::Work work, std::function<void(Call&)> then) const;
};

}  // namespace morph::server
