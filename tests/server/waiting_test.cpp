// With loader threads, a load is under way from its message until the next poll, however quick it really is.
#include <catch2/catch.hpp>

#include <thread>

#include "server/commands/commands.hpp"
#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

using Catch::Matchers::StartsWith;

class LoadingServer {
 public:
  LoadingServer() {
    send({"/graph/add free body"});
    settle();
  }

  void send_bundle(const Lines& lines) {
    server::Request request{std::make_shared<server::Ticket>(inbox_)};
    for (const std::string& line : lines) request.messages.push_back(message_of(line));
    controller_.receive(std::move(request));
  }

  // Returns what was answered without waiting.
  Lines send(const Lines& lines) {
    for (const std::string& line : lines) send_bundle({line});
    return inbox_->take();
  }

  Lines settle() {
    send_bundle({"/sync 1"});
    while (inbox_->lines.empty() || inbox_->lines.back() != "/synced 1") {
      controller_.poll();
      engine_.process({}, outputs_, samples_.size());
      std::this_thread::yield();
    }
    inbox_->lines.pop_back();
    return inbox_->take();
  }

  [[nodiscard]] std::string load(const std::string& name) const {
    return fmt::format("/model/load sound {} {}", name, write_ring(folder_, name + ".wav", 300));
  }

  [[nodiscard]] bool has_node(std::string_view name) const { return controller_.patch().find(name) != nullptr; }

 private:
  TempFolder folder_;
  std::shared_ptr<Inbox> inbox_ = std::make_shared<Inbox>();
  std::array<float, 64> samples_{};
  std::array<float*, 1> outputs_{samples_.data()};
  server::OfflineSession clock_{{}, 64, {}};
  graph::Engine engine_{{kFixtureRate, 0, 1}};
  server::Controller controller_{engine_, clock_, server::osc_addresses(), {.wake = [] {}}};
  server::SceneSwitcher switcher_{controller_, server::StateFolder(folder_.path()), [](auto&) {}};
};

}  // namespace

TEST_CASE("what needs a loading model waits in order, and nothing else does") {
  LoadingServer server;
  CHECK(server
            .send({server.load("s"), "/graph/add p player s", "/graph/connect p free", "/node/p/gain -3",
                   "/node/p/gain -9", "/get /node/p/gain"})
            .empty());
  CHECK(server.send({"/graph/connect free out", "/node/free/alfa 1", "/server/ping"}).size() == 3);
  CHECK(server.settle() ==
        Lines{"/done /model/load s", "/done /graph/add p", "/done /graph/connect", "/value /node/p/gain -9"});
}

TEST_CASE("when a load fails, what waited for it is told why") {
  LoadingServer server;
  server.send({"/model/load sound s absent.wav", "/graph/add p player s", "/node/p/play"});
  const Lines replies = server.settle();
  REQUIRE(replies.size() == 3);
  CHECK_THAT(replies[0], StartsWith("/error /model/load not_found"));
  CHECK_THAT(replies[1], StartsWith("/error /graph/add not_found"));
  CHECK_THAT(replies[2], StartsWith("/error /node/p/play not_found"));
}

TEST_CASE("a pattern reaches a node that is still loading, in its turn") {
  LoadingServer server;
  server.send({server.load("s"), "/graph/add p player s", "/node/p/gain -1", "/node/*/gain -6 0", "/node/*/alpha 1 0"});
  CHECK(server.settle() == Lines{"/done /model/load s", "/done /graph/add p"});
  server.send({"/get /node/*/gain"});
  CHECK(server.settle() == Lines{"/value /node/free/gain -6", "/value /node/p/gain -6"});
}

TEST_CASE("clear takes what is there at once, and what is loading when it comes") {
  LoadingServer server;
  CHECK(server.send({server.load("s"), "/graph/add p player s", "/graph/clear", "/graph/add q player s"}) ==
        Lines{"/done /graph/clear"});
  CHECK_FALSE(server.has_node("free"));
  server.settle();
  CHECK_FALSE(server.has_node("p"));
  CHECK(server.has_node("q"));
}

TEST_CASE("a bundle waits whole") {
  LoadingServer server;
  server.send({server.load("s"), "/graph/add p player s"});
  server.send_bundle({"/graph/connect free out", "/node/p/play"});
  CHECK(server.send({}).empty());
  CHECK(server.settle().back() == "/done /graph/connect");
}

TEST_CASE("scenes are saved and loaded in their turn among the messages") {
  LoadingServer server;
  server.send({server.load("s"), "/graph/add p player s", "/node/p/gain -3", "/node/p/speed/lfo 1 1 2", "/scene/save a",
               "/graph/clear", "/scene/load a", "/node/*/speed 0.5 0", "/graph/add later body"});
  CHECK(server.send({"/server/ping"}) == Lines{"/pong"});
  for (const std::string& reply : server.settle()) CHECK_THAT(reply, StartsWith("/done"));
  CHECK((server.has_node("free") && server.has_node("later")));
  server.send({"/get /node/p/{gain,speed}"});
  CHECK(server.settle() == Lines{"/value /node/p/gain -3", "/value /node/p/speed 0.5"});
}

}  // namespace morph::test
