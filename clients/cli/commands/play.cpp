#include "clients/cli/commands/play.hpp"

#include <chrono>

#include "clients/cli/commands/remote.hpp"
#include "clients/cli/console.hpp"

namespace morph::cli {
namespace {

// Bundles go this far ahead of their time, which covers the network and the longest usual period.
constexpr double kLeadSeconds = 0.2;

// After this many packets in a row it waits for the server to catch up, so that its socket cannot overflow.
constexpr int kPacketsPerBurst = 128;

template <typename Clock>
double seconds_on() {
  return std::chrono::duration<double>(Clock::now().time_since_epoch()).count();
}

bool sets_the_stage(const server::Statement& statement) {
  const std::string& address = statement.message.address;
  return statement.seconds == 0 &&
         (address.starts_with("/model/") || address.starts_with("/graph/") || address == "/scene/load");
}

}  // namespace

bool play_score(const ServerAddress& server, const std::filesystem::path& file) {
  using std::chrono::steady_clock;
  using std::chrono::system_clock;
  server::Script score = server::read_score(file);
  Connection connection(server);
  if (connection.is_local()) {
    for (server::Statement& statement : score.statements) anchor_files(statement.message, *score.folder);
  }
  bool accepted = true;
  const auto hear = [&](const protocol::Message& reply) {
    if (reply.address != "/done") accepted = print_reply(reply) && accepted;
  };

  // The clock starts once the opening loads are done, so that the music does not lose its first notes to them.
  auto next = score.statements.begin();
  for (int count = 1; next != score.statements.end() && sets_the_stage(*next); ++next, ++count) {
    connection.send(next->message);
    if (count % kPacketsPerBurst == 0) connection.sync(hear);
  }
  connection.sync(hear);

  Progress progress("playing " + file.string());
  const double start = seconds_on<steady_clock>();
  const auto elapsed = [start] { return seconds_on<steady_clock>() - start; };
  const double unix_start = seconds_on<system_clock>() + kLeadSeconds;
  for (int count = 1; next != score.statements.end(); ++next, ++count) {
    while (elapsed() < next->seconds) {
      progress.show(elapsed(), score.statements.back().seconds);
      if (const auto reply = connection.receive(std::min(next->seconds - elapsed(), kLeadSeconds))) hear(*reply);
    }
    connection.send({protocol::TimeTag::from_unix(unix_start + next->seconds), {next->message}});
    if (next->message.address == "/server/quit") return accepted;
    if (count % kPacketsPerBurst != 0) continue;
    connection.send(protocol::Message{"/server/status", {}});
    for (auto reply = connection.await_reply(); reply.address != "/status"; reply = connection.await_reply())
      hear(reply);
  }
  connection.sync(hear);
  return accepted;
}

}  // namespace morph::cli
