#pragma once

#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>

#include "server/control/caller.hpp"
#include "server/control/state.hpp"
#include "server/host/arguments.hpp"

namespace morph::server {

// One message being carried out. Its handler reads and checks every argument before it changes anything, and refuses by
// throwing Error. Control thread.
struct Call {
  State& state;
  Caller caller;
  Arguments arguments;
  Dependencies dependencies;  // Filled in for the commands that start a job.
  bool may_merge = false;     // It is untimed and alone, so a newer value may stand in for it.
  Turn turn;
  Timing timing;
  std::uint64_t parts = 0;  // How many turns it has handed out.

  [[nodiscard]] std::uint64_t arrival() const { return turn.front(); }

  // A turn that comes after this message's earlier parts, and before any later message.
  [[nodiscard]] Turn next_part() { return part_of(turn, parts++); }

  // The same call with no arguments, for going on with later.
  [[nodiscard]] Call sequel() const { return {state, caller, Arguments({}), dependencies, false, turn, timing, parts}; }

  // Runs `task` now, or if earlier messages stand in its way, once they are through. The caller's /sync waits for it.
  // `about` names it among what is waiting.
  void in_turn(Task task, std::vector<protocol::Argument> about = {});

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
