#include "server/control/call.hpp"

namespace morph::server {

void Call::in_turn(Task task, std::vector<protocol::Argument> about) {
  DueRequest request{request_for(std::move(task), caller.ticket, caller.address), next_part()};
  request.messages.front().arguments = std::move(about);
  const std::shared_ptr<const Task> shared = request.task;
  if (state.pending.must_wait(request, shared->dependencies)) {
    state.pending.park(request, shared->dependencies);
  } else {
    Call part{state, caller, Arguments({}), shared->dependencies, false, request.turn};
    shared->run(part);
  }
}

void Call::when_applied(std::function<void(const Caller&)> action) const {
  state.patch.dispatcher().when_applied(
      [who = caller, action = std::move(action)] { who.attempt([&] { action(who); }); });
}

void Call::start_job(Loader& loader, Loader::Work work, std::function<void(Call&)> then) const {
  auto done = [later = sequel(), hold = state.pending.hold(dependencies, caller.sender()),
               then = std::move(then)](const std::exception_ptr& failure) mutable {
    later.caller.attempt([&] {
      if (failure) std::rethrow_exception(failure);
      then(later);
    });
  };
  loader.start(std::move(work), std::move(done), caller.progress_listener());
}

}  // namespace morph::server
