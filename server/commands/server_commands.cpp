// /server/..., /sync and /reply_to.
#include <array>

#include "server/commands/commands.hpp"
#include "server/commands/readings.hpp"
#include "server/host/limits.hpp"

namespace morph::server {
namespace {

void ping(Call& call) { call.caller.reply({"/pong", {}}); }

void status(Call& call) {
  protocol::Message reply{"/status", {}};
  for (auto& [key, value] : status_of(call.state)) {
    reply.arguments.emplace_back(std::string(key));
    reply.arguments.push_back(std::move(value));
  }
  call.caller.reply(reply);
}

Dependencies panic_dependencies(Arguments /*arguments*/) { return {kRateShared}; }

void panic(Call& call) { call.state.latecomers.panic(call.arrival()); }

Dependencies quit_dependencies(Arguments /*arguments*/) { return {kAfterScenes}; }

void quit(Call& call) {
  if (call.caller.sender().is_remote()) {
    throw Error(ErrorCode::kDenied, "a remote sender cannot quit the server");
  }
  call.state.quitting = true;
  call.caller.done();
}

void synchronise(Call& call) {
  protocol::Message reply{"/synced", {}};
  if (!call.arguments.empty()) reply.arguments.push_back(call.arguments.any("the ID"));
  call.arguments.finish();
  if (!reply.arguments.empty() && std::holds_alternative<protocol::Blob>(reply.arguments.front())) {
    throw Error(ErrorCode::kBadArgument, "the ID must be a number or a word, not a blob");
  }
  if (call.state.syncs.size() >= kMaxSyncs) throw Error(ErrorCode::kLimit, "the limit is {} waiting /syncs", kMaxSyncs);
  const SenderPtr& sender = call.caller.ticket->sender();
  call.state.syncs.push_back({sender, call.caller.ticket->number(), [sender, reply] { sender->reply(reply); }});
}

void reply_to(Call& call) {
  const double port = call.arguments.number("the port");
  call.arguments.finish();
  if (port < 1 || port > 65535 || port != std::round(port)) {
    throw Error(ErrorCode::kBadArgument, "a port is a whole number from 1 to 65535, not {:g}", port);
  }
  call.caller.sender().reply_to_port(static_cast<std::uint16_t>(port));
  call.state.watches.note_redirected(call.caller.sender());
}

}  // namespace

// Those that take no arguments ignore any, since a button in Pd, Max or TouchOSC sends its value along.
std::span<const Command> server_commands() {
  static constexpr std::array kCommands{
      Command{"/server/ping", "", ping},
      Command{"/server/status", "", status},
      Command{"/server/panic", "", panic, panic_dependencies},
      Command{"/server/quit", "", quit, quit_dependencies},
      Command{"/sync", "ID", synchronise},
      Command{"/reply_to", "PORT", reply_to},
  };
  return kCommands;
}

}  // namespace morph::server
