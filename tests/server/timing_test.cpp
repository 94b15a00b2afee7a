#include <catch2/catch.hpp>

#include "server/live/clocks.hpp"
#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

void set_up_muted_wire(ServerFixture& fixture) {
  fixture.add_wire("wire");
  fixture.send({"/graph/connect in:1 wire", "/graph/connect wire out", "/node/wire/gain -120"});
}

std::size_t first_sound(const Samples& samples) {
  return std::ranges::find_if(samples, [](float sample) { return sample != 0; }) - samples.begin();
}

}  // namespace

TEST_CASE("a timed bundle lands on its sample") {
  const std::size_t block = GENERATE(1, 64, 100, 1024);
  const int frame = GENERATE(1, 1023, 1024, 4801);
  ServerFixture fixture(block);
  set_up_muted_wire(fixture);
  fixture.send({"/node/wire/gain 0 0"}, frame / kFixtureRate);
  const Samples output = fixture.run(0.11, steady(0.5));
  CHECK(first_sound(output) == frame);
  CHECK(output[frame] == 0.5F);
}

TEST_CASE("bundles run in order of time, so a later one can name what an earlier one makes") {
  ServerFixture fixture;
  fixture.send_bundle({"/graph/connect wire out", "/node/wire/gain -6.0206 0"}, 0.2);
  fixture.send_bundle({"/graph/add wire body", "/node/wire/mix 0", "/graph/connect in:1 wire"}, 0.1);
  const Samples output = fixture.run(0.3, steady(0.5));
  CHECK(first_sound(output) == 9601);
  CHECK(output.back() == Approx(0.25));
}

TEST_CASE("a late bundle takes effect at once, and is counted") {
  ServerFixture fixture;
  set_up_muted_wire(fixture);
  fixture.run(0.1);
  fixture.send({"/node/wire/gain 0 0"}, 0.05);
  CHECK(fixture.run(0.01, steady(0.5)).front() == 0.5F);
  CHECK(fixture.ask("/get /server/late") == Lines{"/value /server/late 1"});
}

TEST_CASE("/sync waits for a bundle's time, but only for its own sender's") {
  ServerFixture fixture;
  fixture.send({"/server/ping"}, 0.1);
  fixture.send({"/sync mine"});
  const auto mine = std::exchange(fixture.inbox, std::make_shared<Inbox>());
  CHECK(fixture.ask("/sync other") == Lines{"/synced other"});
  CHECK(mine->lines.empty());
  fixture.run(0.11);
  CHECK(mine->lines == Lines{"/pong", "/synced mine"});
}

TEST_CASE("a performance sounds the same at block sizes 64, 100 and 1024") {
  const TempFolder folder;
  const std::string ring = write_ring(folder, "ring.wav", 300);
  const auto perform = [&](std::size_t block) {
    ServerFixture fixture(block);
    fixture.send({"/model/load sound s " + ring, "/graph/add p player s", "/graph/add wood body guitar cello violin",
                  "/graph/connect in:1 wood", "/graph/connect p wood", "/graph/connect wood out",
                  "/node/wood/alpha/path 1 0.1 -0.5 0.1"});
    fixture.send({"/node/p/speed 1.3", "/node/p/loop 1", "/node/p/play"}, 0.0517);
    fixture.send({"/node/wood/alpha/follow centroid source p", "/node/wood/gain/lfo 7 -20 -10 random"}, 0.2113);
    fixture.send({"/node/wood/weights 1 2 3", "/graph/connect in:1 out -20"}, 0.3331);
    fixture.send({"/model/load body cello " + ring, "/node/wood/alpha/follow level"}, 0.4007);
    fixture.send({"/server/panic"}, 0.5501);
    fixture.send({"/graph/remove wood"}, 0.6203);
    return fixture.run(0.7, sine_wave(196, 0.1));
  };
  const Samples reference = perform(64);
  CHECK(difference_db(reference, perform(100)) < -80);
  CHECK(difference_db(reference, perform(1024)) < -80);
}

TEST_CASE("a flood larger than the engine's queue loses nothing, and its last value stands") {
  ServerFixture fixture;
  fixture.ask("/graph/add wood body");
  for (int i = 1; i <= 40'000; ++i) {
    fixture.send({fmt::format("/node/wood/alpha {} 0", i / 40'000.0)});
    if (i % 256 == 0) fixture.session().controller().poll();
  }
  fixture.send({"/node/wood/mix 0.25 0", "/get /node/wood/{alpha,mix}"});
  fixture.run(0.02);
  CHECK(fixture.inbox->take() == Lines{"/value /node/wood/alpha 1", "/value /node/wood/mix 0.25"});
}

TEST_CASE("past 100,000 waiting messages, the next is refused and counted") {
  ServerFixture fixture;
  fixture.send_bundle(Lines(100'000, "/server/ping"), 100);
  CHECK(fixture.inbox->take().empty());
  fixture.send({"/server/ping"}, 100);
  CHECK_THAT(fixture.inbox->take().at(0), Catch::Matchers::Contains("limit is 100000"));
  CHECK(fixture.ask("/get /server/dropped") == Lines{"/value /server/dropped 1"});
}

TEST_CASE("time tags follow a step of the wall clock") {
  static double wall_ahead = 0;
  server::TagClock clock([] { return server::steady_seconds() + wall_ahead; });
  for (const double ahead : {1.8e9, 1.8e9 - 3600, 1e3, 2.2e9}) {
    wall_ahead = ahead;
    const double soon = server::steady_seconds() + 0.5;
    CHECK(clock.time_of(protocol::TimeTag::from_unix(soon + ahead)) == Approx(soon).epsilon(0).margin(1e-3));
  }
}

}  // namespace morph::test
