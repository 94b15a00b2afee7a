#include <catch2/catch.hpp>

#include "server/host/arguments.hpp"
#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {

using Catch::Matchers::Contains;
using Catch::Matchers::VectorContains;

TEST_CASE("commands answer as the reference says") {
  const TempFolder folder;
  ServerFixture fixture;
  CHECK(fixture.ask("/server/ping") == Lines{"/pong"});
  CHECK(fixture.ask("/model/load sound s " + write_ring(folder, "a.wav", 300)) == Lines{"/done /model/load s"});
  CHECK(fixture.ask("/graph/add p player s") == Lines{"/done /graph/add p"});
  CHECK(fixture.ask("/graph/connect p out") == Lines{"/done /graph/connect"});
  CHECK(fixture.ask("/node/p/play").empty());
  CHECK(fixture.ask("/server/status") == Lines{"/status jack 0 rate 48000 period 256 load 0 xruns 0 nodes 1 voices 1 "
                                               "received 6 late 0 dropped 0 shed 0 faults 0"});
  CHECK(fixture.ask("/get /server/voices") == Lines{"/value /server/voices 1"});
  CHECK(fixture.ask("/sync 12") == Lines{"/synced 12"});
  CHECK(fixture.ask("/model/free sound s") == Lines{"/done /model/free s"});
  CHECK(fixture.ask("/graph/remove p") == Lines{"/done /graph/remove p"});
  CHECK(fixture.ask("/server/quit") == Lines{"/done /server/quit"});
  CHECK(fixture.session().controller().is_quitting());
}

TEST_CASE("/list walks the tree, and ends each answer with /done") {
  ServerFixture fixture;
  fixture.send({"/graph/add wood body cello bass", "/graph/connect wood out:2 -6", "/node/wood/domain lar"});
  CHECK_THAT(fixture.ask("/list"), VectorContains<std::string>("/entry /node node"));
  CHECK(fixture.ask("/list /node") == Lines{"/entry /node/wood wood body cello bass", "/done /list /node"});
  CHECK(fixture.ask("/list /graph/") == Lines{"/entry /graph/connect connect wood:1 out:2 -6", "/done /list /graph"});
  CHECK_THAT(fixture.ask("/list /node/wood"),
             VectorContains<std::string>("/entry /node/wood/gain gain 0 -120 48 dB") &&
                 VectorContains<std::string>("/entry /node/wood/domain domain lar rc lar"));
  CHECK_THAT(fixture.ask("/list /node/wood/alpha"), VectorContains<std::string>("/entry /node/wood/alpha/lfo lfo"));
  CHECK_THAT(fixture.ask("/list /model/body"),
             VectorContains<std::string>("/entry /model/body/viola viola body built-in"));
}

TEST_CASE("a watch ends once its sender has been gone for a second, but not if it is back by then") {
  struct Client : Inbox {
    [[nodiscard]] bool has_gone() const override { return is_away; }
    bool is_away = false;
  };
  const auto client = std::make_shared<Client>();
  ServerFixture fixture;
  fixture.inbox = client;
  fixture.send({"/graph/add wood body", "/node/wood/alpha/lfo 1 0 1", "/watch /node/wood/alpha"});
  for (const double seconds_away : {0.5, 1.5}) {
    client->is_away = true;
    fixture.run(seconds_away);
    client->is_away = false;
    client->lines.clear();
    fixture.run(0.3);
    CHECK(client->lines.empty() == (seconds_away > 1));
  }
}

TEST_CASE("a watcher hears of changes alone, at its rate, and once however often it asks") {
  ServerFixture fixture;
  fixture.ask("/graph/add wood body");
  fixture.send({"/watch /node/wood/alpha 50", "/watch /node/wood/alpha 10"});
  fixture.run(0.5);
  CHECK(fixture.inbox->take() == Lines{"/value /node/wood/alpha 0"});

  fixture.send({"/node/wood/alpha 1 1"});
  fixture.run(1.5);
  const Lines values = fixture.inbox->take();
  CHECK(values.size() == Approx(10).margin(1));
  CHECK(values.back() == "/value /node/wood/alpha 1");

  fixture.send({"/unwatch /node/wood/alpha", "/node/wood/alpha 0"});
  fixture.run(0.5);
  CHECK(fixture.inbox->take().empty());
}

TEST_CASE("a watched pattern takes in nodes that come later") {
  ServerFixture fixture;
  fixture.send({"/watch /node/*/mix", "/graph/add wood body"});
  fixture.run(0.2);
  CHECK_THAT(fixture.inbox->take(), VectorContains<std::string>("/value /node/wood/mix 1"));
}

TEST_CASE("meters and the spectrum show a tone where it is") {
  ServerFixture fixture;
  fixture.add_wire("wire");
  fixture.send(
      {"/node/wire/gain -20", "/graph/connect in:1 wire", "/graph/connect wire out:2", "/get /node/wire/spectrum"});
  fixture.run(0.2, sine_wave(3000, 1));
  CHECK(fixture.ask("/get /server/in_levels") == Lines{"/value /server/in_levels 0 0"});
  CHECK(fixture.ask("/get /server/out_levels") == Lines{"/value /server/out_levels -120 -20"});
  CHECK(fixture.ask("/get /node/wire/level") == Lines{"/value /node/wire/level -20"});

  std::vector<double> levels;
  const protocol::Message reply = message_of(fixture.ask("/get /node/wire/spectrum").at(0));
  for (server::Arguments values(std::span(reply.arguments).subspan(1)); !values.empty();) {
    levels.push_back(values.number("a level"));
  }
  REQUIRE(levels.size() == 96);
  const auto loudest = std::ranges::max_element(levels);
  CHECK(*loudest == -20);
  CHECK(40 * std::pow(400, static_cast<double>(loudest - levels.begin()) / 95) == Approx(3000).epsilon(0.035));
}

TEST_CASE("a remote sender reads only inside the library, and cannot quit the server") {
  const TempFolder folder;
  const std::string secret = write_ring(folder, "secret.wav", 300);
  write_ring(folder, "library/open.wav", 300);
  std::filesystem::create_symlink(secret, folder / "library/link.wav");
  ServerFixture fixture(256, {folder / "library"});
  fixture.inbox->remote = true;
  CHECK(fixture.ask("/model/load sound s open.wav") == Lines{"/done /model/load s"});
  for (const std::string& file : Lines{secret, "../secret.wav", "../absent.wav", "link.wav"}) {
    CHECK_THAT(fixture.ask("/model/load sound s " + file).at(0), Contains(" denied "));
  }
  CHECK_THAT(fixture.ask("/model/load sound s absent/../link.wav").at(0), Contains("/error"));
  CHECK_THAT(fixture.ask("/server/quit").at(0), Contains(" denied "));
  CHECK_FALSE(fixture.session().controller().is_quitting());
}

}  // namespace morph::test
