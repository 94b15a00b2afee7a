#pragma once

#include <functional>
#include <string>

#include "engine/base/progress.hpp"
#include "server/control/request.hpp"

namespace morph::server {

// Who asked, and by which address: all that is needed to answer, now or later. Control thread.
struct Caller {
  TicketPtr ticket;
  std::string address;

  [[nodiscard]] Sender& sender() const noexcept { return *ticket->sender(); }

  void reply(const protocol::Message& message) const { sender().reply(message); }
  void done() const { reply({"/done", {address}}); }
  void done(const std::string& name) const { reply({"/done", {address, name}}); }
  void warn(std::string_view text) const { ticket->warn(address, text); }

  // Answers with /progress, for a Loader.
  [[nodiscard]] ProgressListener progress_listener() const;

  // Runs `action`, and answers whatever it throws with /error.
  void attempt(const std::function<void()>& action) const;
};

}  // namespace morph::server
