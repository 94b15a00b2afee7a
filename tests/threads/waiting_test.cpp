// What waits for a load, and in which order it goes on.
#include <catch2/catch.hpp>

#include "tests/support/notes.hpp"
#include "tests/threads/loading_server.hpp"

namespace morph::test {

using Catch::Matchers::StartsWith;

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

TEST_CASE("a loader passes on the progress of slow work before its end, and none of quick work") {
  server::Loader loader(1, [] {});
  Lines heard;
  for (const int milliseconds : {0, 250}) {
    loader.start(
        [milliseconds] {
          std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
          report_progress(std::to_string(milliseconds), 0.5);
        },
        [&](const std::exception_ptr& /*failure*/) { heard.emplace_back("done"); },
        [&](const std::string& subject, double /*share*/) { heard.push_back(subject); });
    while (!loader.collect()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  CHECK(heard == Lines{"done", "250", "done"});
}

TEST_CASE("the first use of a General MIDI model answers /progress, and then /done") {
  if (skip_without_soundfont()) return;
  LoadingServer server;
  server.send({"/graph/add lead tone gm-flute"});
  const Lines replies = server.settle();
  CHECK_THAT(replies.front(), StartsWith("/progress /graph/add ") && Catch::Matchers::Contains("gm-flute"));
  CHECK(replies.back() == "/done /graph/add lead");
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
