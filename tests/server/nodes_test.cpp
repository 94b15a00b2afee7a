#include <catch2/catch.hpp>

#include "server/host/registry.hpp"
#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

double number_at(ServerFixture& fixture, const std::string& address, const Input& input = steady(0)) {
  fixture.send({"/get " + address});
  fixture.run(1 / kFixtureRate, input);
  const std::string reply = fixture.inbox->take().back();
  return protocol::parse_number(reply.substr(reply.rfind(' ') + 1)).value();
}

Samples body_sound(const std::string& models, const Lines& lines) {
  ServerFixture fixture;
  fixture.send({"/graph/add wood body " + models, "/graph/connect in:1 wood", "/graph/connect wood out"});
  fixture.send(lines);
  return fixture.run(0.05, [](Frame frame, std::size_t) { return frame == 0 ? 0.1F : 0.0F; });
}

}  // namespace

TEST_CASE("every node type's table keeps to what the engine assumes") {
  for (const node::NodeType* type : server::node_types()) {
    CAPTURE(type->name);
    CHECK(type->parameters.size() <= node::kMaxParameters);
    CHECK(type->row_of(node::Role::kGain));
    CHECK(type->progress_keys.size() <= std::tuple_size_v<node::Progress>);
    for (const node::ParameterSpec& spec : type->parameters) {
      CAPTURE(spec.name);
      if (spec.role != node::Role::kNone) CHECK(&type->parameters[type->row_of(spec.role).value_or(0)] == &spec);
      CHECK((spec.min <= spec.initial && spec.initial <= spec.max && !spec.description.empty()));
    }
  }
}

TEST_CASE("a parameter glides in 20 ms unless it is told otherwise") {
  const auto [arguments, after_10_ms] = GENERATE(table<std::string, double>({
      {"1", 0.5},
      {"1 0", 1},
      {"1 0.04", 0.25},
      {"1 0.04 smooth", 0.15625},
      {"1 0.04 STEP", 0},
      {"1 0.04 -4", 0.6439},
      {"\"1.0\" \"0.04\"", 0.25},
      {"true", 0.5},
      {"99 0", 3},
      {"-99 -5", -2},
  }));
  ServerFixture fixture;
  fixture.ask("/graph/add wood body");
  fixture.send({"/node/wood/alpha " + arguments});
  fixture.run(481 / kFixtureRate);
  CHECK(number_at(fixture, "/node/wood/alpha") == Approx(after_10_ms).margin(1e-3));
}

TEST_CASE("paths, LFOs and stop move any continuous parameter") {
  ServerFixture fixture;
  fixture.add_wire("wire");
  fixture.send({"/graph/connect in:1 wire", "/graph/connect wire out", "/node/wire/gain/path -20 0.1 0 0.1 loop"});
  const Samples output = fixture.run(0.35, steady(0.5));
  CHECK(output[4800] == Approx(0.05));
  CHECK(output[9600] == Approx(0.5));
  fixture.send({"/node/wire/gain/stop"});
  CHECK(fixture.run(0.1, steady(0.5)).back() == Approx(0.5 * std::pow(10, -0.5)).epsilon(1e-3));
  fixture.send({"/node/wire/gain/lfo 10 -120 0 square"});
  const Samples gated = fixture.run(0.2, steady(0.5));
  CHECK(gated[4800 + 1200] == 0.5F);
  CHECK(gated[4800 + 3600] == 0);
}

TEST_CASE("a follower hears the node's input, or a side chain") {
  const auto [source, expected] = GENERATE(table<std::string, double>({
      {"", 0.5},
      {"source in:2", 0},
      {"source side", 0.25},
  }));
  ServerFixture fixture;
  fixture.send({"/graph/add wood body", "/graph/connect in:1 wood"});
  fixture.add_wire("side");
  fixture.send({"/graph/connect in:1 side -10", "/node/wood/alpha/follow level min -40 max 0 release 0.01 " + source});
  fixture.run(0.3, steady(0.1F));
  CHECK(number_at(fixture, "/node/wood/alpha", steady(0.1F)) == Approx(expected).margin(1e-3));

  fixture.send({"/graph/remove side"});
  fixture.run(0.3, steady(0.1F));
  CHECK(number_at(fixture, "/node/wood/alpha", steady(0.1F)) == Approx(expected).margin(1e-3));
}

TEST_CASE("alpha, positions and weights pick out the models of a chain") {
  const Samples cello = body_sound("cello", {});
  const std::string chain = "guitar cello violin";
  CHECK(difference_db(cello, body_sound(chain, {})) > -6);
  CHECK(difference_db(cello, body_sound(chain, {"/node/wood/alpha 0.5"})) < -80);
  CHECK(difference_db(cello, body_sound(chain, {"/node/wood/positions 0 0.2 1", "/node/wood/alpha 0.2"})) < -80);
  CHECK(difference_db(cello, body_sound(chain, {"/node/wood/weights 0 7 0"})) < -80);
  CHECK(difference_db(cello, body_sound(chain, {"/node/wood/weights 0 1 0", "/node/wood/positions 0 0.2 1"})) < -80);
  CHECK(difference_db(cello, body_sound(chain, {"/node/wood/weights 1 0 0", "/node/wood/alpha 0.5"})) < -80);
  CHECK(difference_db(cello, body_sound("guitar", {"/node/wood/models violin cello", "/node/wood/alpha 1"})) < -80);
  CHECK(difference_db(body_sound(chain, {"/node/wood/alpha 0.25"}), body_sound(chain, {"/node/wood/weights 1 1 0"})) <
        -80);
}

TEST_CASE("a pattern reaches every node that has the parameter, and no other") {
  const TempFolder folder;
  ServerFixture fixture;
  fixture.send({"/graph/add a1 body", "/graph/add a2 body", "/graph/add b body",
                "/model/load sound s " + write_ring(folder, "s.wav", 300), "/graph/add a3 player s"});
  CHECK(fixture.ask("/node/a*/alpha 0.5 0").empty());
  CHECK(fixture.ask("/node/{b,a2}/[gm][ai]* -1 0").empty());
  CHECK(fixture.ask("/get /node/*/alpha") ==
        Lines{"/value /node/a1/alpha 0.5", "/value /node/a2/alpha 0.5", "/value /node/b/alpha 0"});
  CHECK(fixture.ask("/get /node/b/{gain,mix}") == Lines{"/value /node/b/gain -1", "/value /node/b/mix 0"});
  CHECK(fixture.ask("/node/*/alpha loud").size() == 1);
  CHECK(fixture.ask("/server/p?ng") == Lines{"/pong"});
  fixture.ask("/server/*");
  CHECK_FALSE(fixture.session().controller().is_quitting());
}

TEST_CASE("a number names a node as well as a word does") {
  ServerFixture fixture;
  fixture.session().controller().receive(
      {std::make_shared<server::Ticket>(fixture.inbox), {{"/graph/add", {7.0, "body"}}}});
  CHECK(fixture.ask("/get /node/7/models") == Lines{"/value /node/7/models guitar violin"});
}

}  // namespace morph::test
