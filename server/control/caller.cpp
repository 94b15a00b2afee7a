#include "server/control/caller.hpp"

#include <new>

#include "server/host/memory.hpp"

namespace morph::server {

ProgressListener Caller::progress_listener() const {
  return [caller = *this](const std::string& subject, double share) {
    caller.reply({"/progress", {caller.address, share, "analysing " + subject}});
  };
}

void Caller::attempt(const std::function<void()>& action) const {
  try {
    action();
  } catch (const Error& error) {
    ticket->fail(address, error);
  } catch (const std::bad_alloc& failure) {
    ticket->fail(address, error_for(failure));
  } catch (const std::filesystem::filesystem_error& error) {
    ticket->fail(address, Error(ErrorCode::kBadFile, "{}", error.what()));
  } catch (const std::exception& error) {
    ticket->fail(address, Error(ErrorCode::kBadArgument, "morphd could not do that: {}", error.what()));
  }
}

}  // namespace morph::server
