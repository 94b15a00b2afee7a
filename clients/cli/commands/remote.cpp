#include "clients/cli/commands/remote.hpp"

#include <algorithm>
#include <csignal>

#include "clients/cli/console.hpp"
#include "engine/base/words.hpp"
#include "protocol/score.hpp"
#include "server/host/arguments.hpp"
#include "server/host/library.hpp"
#include "server/host/registry.hpp"

namespace morph::cli {
namespace {

volatile std::sig_atomic_t interrupted = 0;

bool names_file_option(const protocol::Argument& key) {
  const auto* word = std::get_if<std::string>(&key);
  return word != nullptr && std::ranges::any_of(server::node_types(), [&](const node::NodeType* type) {
           return std::ranges::any_of(type->options, [&](const node::OptionSpec& spec) {
             return spec.kind == node::OptionSpec::Kind::kFile && same_word(spec.name, *word);
           });
         });
}

}  // namespace

void anchor_files(protocol::Message& message, const std::filesystem::path& folder) {
  if (message.address != "/model/load") return;
  constexpr std::size_t kFileIndex = 2;
  for (std::size_t i = kFileIndex; i < message.arguments.size(); i += 2) {
    auto* name = std::get_if<std::string>(&message.arguments[i]);
    if (name == nullptr || name->empty() || (i > kFileIndex && !names_file_option(message.arguments[i - 1]))) continue;
    try {
      *name = std::filesystem::absolute(server::find_file(*name, {.own_folder = folder}));
    } catch (const Error&) {
      continue;  // It may be in the server's library.
    }
  }
}

bool send_message(const ServerAddress& server, const std::string& address, const std::vector<std::string>& words) {
  if (!address.starts_with('/')) {
    throw Error(ErrorCode::kMalformed, "an address starts with a slash, and {} does not", in_quotes(address));
  }
  Connection connection(server);
  protocol::Message message{address, {}};
  for (const std::string& word : words) message.arguments.push_back(protocol::parse_word(word));
  if (connection.is_local()) anchor_files(message, {});
  if (address == "/reply_to") {
    throw Error(ErrorCode::kBadArgument, "/reply_to holds only for the socket that sends it; send it from the patch");
  }
  connection.send(message);
  if (address == "/server/quit") return print_reply(connection.await_reply());

  bool accepted = true;
  connection.sync([&](const protocol::Message& reply) { accepted = print_reply(reply) && accepted; });
  if (address == "/watch") connection.send(protocol::Message{"/unwatch", {}});
  return accepted;
}

bool show_status(const ServerAddress& server, bool as_json) {
  Connection connection(server);
  connection.send(protocol::Message{"/server/status", {}});
  const protocol::Message reply = connection.await_reply();
  if (reply.address != "/status") return print_reply(reply);
  std::vector<node::Fact> facts;
  for (server::Arguments pairs(reply.arguments); !pairs.empty();) {
    const std::string key = pairs.name("a key");
    facts.push_back({key, pairs.number(key)});
  }
  print_facts(facts, as_json);
  return true;
}

bool watch_address(const ServerAddress& server, const std::string& address, std::optional<double> hz) {
  Connection connection(server);
  protocol::Message request{"/watch", {address}};
  if (hz) request.arguments.emplace_back(*hz);
  connection.send(request);
  bool accepted = true;
  connection.sync([&](const protocol::Message& reply) { accepted = print_reply(reply) && accepted; });

  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) std::signal(signal, [](int) { interrupted = 1; });
  while (accepted && interrupted == 0) {
    const std::optional<protocol::Message> reply = connection.receive(1);
    if (!reply) {
      connection.send(protocol::Message{"/server/ping", {}});  // So that a server that has gone is noticed.
    } else if (reply->address != "/pong") {
      accepted = print_reply(*reply);
    }
  }
  connection.send(protocol::Message{"/unwatch", {}});
  return accepted;
}

}  // namespace morph::cli
