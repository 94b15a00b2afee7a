#include "server/control/call.hpp"

#include <new>

namespace morph::server {

void Caller::attempt(const std::function<void()>& action) const {
  try {
    action();
  } catch (const Error& error) {
    ticket->fail(address, error);
  } catch (const std::bad_alloc&) {
    ticket->fail(address, Error(ErrorCode::kLimit, "there is not enough memory for that"));
  } catch (const std::filesystem::filesystem_error& error) {
    ticket->fail(address, Error(ErrorCode::kBadFile, "{}", error.what()));
  } catch (const std::exception& error) {
    ticket->fail(address, Error(ErrorCode::kBadArgument, "morphd could not do that: {}", error.what()));
  }
}

void Call::when_applied(std::function<void(const Caller&)> action) const {
  state.patch.dispatcher().when_applied(
      [who = caller, action = std::move(action)] { who.attempt([&] { action(who); }); });
}

void Call::start_job(Loader& loader, Loader::Work work, std::function<void(Call&)> then) const {
  loader.start(std::move(work), [later = Call{state, caller, Arguments({})}, hold = state.pending.hold(dependencies),
                                 then = std::move(then)](const std::exception_ptr& failure) mutable {
    later.caller.attempt([&] {
      if (failure) std::rethrow_exception(failure);
      then(later);
    });
  });
}

}  // namespace morph::server
