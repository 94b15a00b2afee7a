// The set-ups in configs do what their first lines say.
#include <catch2/catch.hpp>

#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

void load_example(ServerFixture& fixture, std::string_view name) {
  const server::Config config = server::read_config(source_path("configs") / name);
  const auto refuse_errors = [](const protocol::Message& reply) { CHECK(reply.address != "/error"); };
  fixture.session().play(config.patch, refuse_errors);
  fixture.session().play(config.send, refuse_errors);
  fixture.run(0.01);
}

float alpha_of(ServerFixture& fixture, std::string_view node) {
  const graph::Slot& slot = *fixture.session().controller().patch().at(node)->slot;
  return slot.value(slot.type().alpha_row().row);
}

}  // namespace

TEST_CASE("the guitarist's rig grows with hard playing, and shrinks again") {
  ServerFixture fixture;
  load_example(fixture, "guitarist.yaml");
  CHECK(peak(fixture.run(0.3, sine_wave(196, 0.003))) > 1e-4F);
  CHECK(alpha_of(fixture, "wood") == 0);
  fixture.run(0.2, sine_wave(196, 0.4));
  CHECK(alpha_of(fixture, "wood") > 0.99F);
  fixture.run(2, sine_wave(196, 0.003));
  CHECK(alpha_of(fixture, "wood") < 0.05F);
}

TEST_CASE("the installation plays on by itself, and stays clear of the limiter") {
  ServerFixture fixture;
  load_example(fixture, "installation.yaml");
  CHECK(peak(fixture.run(8)) < 0.89F);
  CHECK(peak(fixture.run(0.5)) > 0.003F);
  CHECK(fixture.session().engine().voices() == 4);
  CHECK(alpha_of(fixture, "middle") > 0);
}

TEST_CASE("the live-coding set-up plays Tidal's events") {
  ServerFixture fixture;
  load_example(fixture, "live-coding.yaml");
  for (const char* event : {"/dirt/play s keys n 7 alpha 0.5", "/dirt/play s low n -24"}) {
    fixture.send({"/server/panic"});
    CHECK(fixture.run(0.02).back() == 0);
    CHECK(fixture.ask(event).empty());
    CHECK(peak(fixture.run(0.1)) > 0.01F);
  }
}

}  // namespace morph::test
