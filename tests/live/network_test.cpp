#include <netinet/in.h>

#include <unistd.h>
#include <catch2/catch.hpp>
#include <list>

#include "tests/live/stage.hpp"

namespace morph::test {
namespace {

using Catch::Matchers::Contains;
using Catch::Matchers::StartsWith;
using namespace std::string_literals;

// A socket with the system's usual buffer, which hears only from `peer_port`, as Pd's does.
class RawSocket {
 public:
  explicit RawSocket(std::uint16_t peer_port) : socket_(socket(AF_INET, SOCK_DGRAM, 0)) {
    const sockaddr_in peer{.sin_family = AF_INET, .sin_port = htons(peer_port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    REQUIRE(connect(socket_, reinterpret_cast<const sockaddr*>(&peer), sizeof peer) == 0);
    const timeval patience{.tv_sec = 60};
    setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  }
  ~RawSocket() { close(socket_); }
  RawSocket(const RawSocket&) = delete;
  RawSocket& operator=(const RawSocket&) = delete;

  void send(const std::string& bytes) const { REQUIRE(::send(socket_, bytes.data(), bytes.size(), 0) >= 0); }

  void send(const protocol::Message& message) const {
    const std::vector<std::byte> packet = protocol::encode(message);
    send(std::string(reinterpret_cast<const char*>(packet.data()), packet.size()));
  }

  [[nodiscard]] std::string receive() const {
    std::vector<std::byte> packet(65536);
    const ssize_t size = recv(socket_, packet.data(), packet.size(), 0);
    REQUIRE(size > 0);
    return protocol::to_text(protocol::decode_packet(std::span(packet).first(size)).at(0).messages.at(0));
  }

  [[nodiscard]] std::int64_t port() const {
    sockaddr_in own{};
    socklen_t size = sizeof own;
    getsockname(socket_, reinterpret_cast<sockaddr*>(&own), &size);
    return ntohs(own.sin_port);
  }

 private:
  int socket_;
};

}  // namespace

TEST_CASE("a malformed packet is answered, and the server goes on") {
  const JackServer jack;
  Morphd morphd;
  const RawSocket socket(morphd.port);
  for (const std::string& packet :
       {""s, "hello\n"s, "/sync\0\0\0,i\0\0"s, "/sync\0\0\0,b\0\0"s, "#bundle\0\0\0\0\0\0\0\0\1\0\0\1\0/x\0\0"s}) {
    socket.send(packet);
    CHECK_THAT(socket.receive(), StartsWith("/error") && Contains(" malformed "));
  }
  socket.send(protocol::Message{"/error", {"/x", "malformed", "an echo"}});
  socket.send(protocol::Message{"/forged\nline", {}});
  CHECK_THAT(socket.receive(), Contains("forged"));
  CHECK_THAT(morphd.process.errors(), !Contains("\nline"));
  CHECK(morphd.say({"/server/ping"}) == Words{"/pong"});
}

TEST_CASE("replies go where /reply_to says, for that sender alone") {
  const JackServer jack;
  Morphd morphd;
  const RawSocket sender(morphd.port);
  const RawSocket receiver(morphd.port);
  sender.send(protocol::Message{"/reply_to", {receiver.port()}});
  CHECK(morphd.say({"/server/ping"}) == Words{"/pong"});
  sender.send(protocol::Message{"/sync", {"moved"}});
  CHECK(receiver.receive() == "/synced moved");
}

TEST_CASE("a watcher that has gone makes room for a new one") {
  const JackServer jack;
  Morphd morphd;
  morphd.say({"/graph/add wood body"});
  {
    const RawSocket watcher(morphd.port);
    for (int i = 0; i < 256; ++i) {
      watcher.send(protocol::Message{"/watch", {fmt::format("/node/{{wood,{}}}/alpha", i), 1000.0}});
      CHECK(watcher.receive() == "/value /node/wood/alpha 0");
    }
    CHECK_THAT(morphd.say({"/watch /node/wood/mix"}).at(0), Contains("limit is 256 watchers"));
  }
  if (GENERATE(false, true)) morphd.say({"/node/wood/alpha 1"});
  wait_until("room for a watcher", [&] {
    const Words replies = morphd.say({"/watch /node/wood/mix"});
    return !replies.empty() && replies.front() == "/value /node/wood/mix 1";
  });
}

TEST_CASE("a client that is opened four times with one reply port hears of each change once") {
  const JackServer jack;
  Morphd morphd;
  morphd.say({"/graph/add wood body"});
  const RawSocket receiver(morphd.port);
  const protocol::Message redirect{"/reply_to", {std::int64_t{receiver.port()}}};
  std::list<RawSocket> clients;
  for (int run = 0; run < 4; ++run) {
    clients.emplace_back(morphd.port).send(redirect);
    clients.back().send(protocol::Message{"/watch", {"/node/wood/alpha", 1000.0}});
    CHECK(receiver.receive() == "/value /node/wood/alpha 0");
  }
  for (const char* value : {"0.5", "1"}) {
    morphd.say({fmt::format("/node/wood/alpha {} 0", value)});
    CHECK(receiver.receive() == fmt::format("/value /node/wood/alpha {}", value));
  }
}

TEST_CASE("it answers on IPv6 loopback too") {
  const int probe = socket(AF_INET6, SOCK_DGRAM, 0);
  const sockaddr_in6 loopback{.sin6_family = AF_INET6, .sin6_addr = in6addr_loopback};
  const bool has_ipv6 = bind(probe, reinterpret_cast<const sockaddr*>(&loopback), sizeof loopback) == 0;
  close(probe);
  if (!has_ipv6) {
    std::puts("SKIPPED: this machine has no IPv6 loopback");
    return;
  }
  const JackServer jack;
  const Morphd morphd;
  CHECK(run_program(morphd.morphctl({"send", "/server/ping", "--host", "::1"})).output == "/pong\n");
}

TEST_CASE("a port or a name in use, or a bad config, stops the start with a message") {
  const JackServer jack;
  const Morphd morphd;
  const std::string other_port = std::to_string(free_port());
  const TempFolder folder;
  const std::string config = folder.write("bad.yaml", "nodes:\n  wood: {type: body, models: [gitar]}\n");
  const std::vector<std::pair<Words, std::string>> cases{
      {{"--port", std::to_string(morphd.port)}, "is in use, perhaps by another morphd. Stop that program, or choose"},
      {{"--port", other_port, "--name", "morphd"}, "choose another --name"},
      {{"--port", other_port, "-c", config}, config + ":2: there is no body model \"gitar\""},
  };
  for (auto [command, message] : cases) {
    command.insert(command.begin(), program("morphd"));
    const Outcome outcome = run_program(command);
    CHECK(outcome.status == 1);
    CHECK_THAT(outcome.errors, Contains(message));
  }
}

}  // namespace morph::test
