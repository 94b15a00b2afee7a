// Notes and values go on while nodes are rebuilt, scenes saved and loaded, and models analysed.
#include <catch2/catch.hpp>

#include "tests/threads/loading_server.hpp"

namespace morph::test {
namespace {

using Catch::Matchers::Contains;
using server::State;

// It has the tone node "t", and a swap of its models that has not ended.
struct SwappingServer : LoadingServer {
  SwappingServer() {
    send({"/graph/add t tone reed", "/graph/connect t out"});
    settle();
    stall(&State::node_builder);
    send({"/node/t/models pluck pluck"});
    run();
  }

  [[nodiscard]] bool has_swapped() const { return node("t")->spec.models.size() == 2; }
};

}  // namespace

TEST_CASE("during a swap, a note from another sender or with a time tag sounds in its period") {
  SwappingServer server;
  const int way = GENERATE(range(0, 5));
  if (way == 0) server.send_as_other({"/node/t/note 57 90"});
  if (way == 1) server.send_bundle({"/node/t/alpha 0", "/node/t/note 57 90"}, server.now());
  if (way == 2) server.send_as_other({"/node/*/note 57 90"});
  if (way == 3) server.send_bundle({"/dirt/play s t note -3 sustain 100"}, server.now());
  if (way == 4) server.send_as_other({"/get /node/t/alpha", "/graph/connect t free", "/node/t/note 57 90"});
  CHECK(server.run() > 0);
  REQUIRE_FALSE(server.has_swapped());

  // It plays on as it began, and its note-off still finds it.
  server.settle();
  REQUIRE(server.has_swapped());
  server.run(0.3);
  CHECK(server.voices() == 1);
  server.send_as_other({"/node/t/note 57 0"});
  server.run(0.3);
  CHECK(server.voices() == 0);
}

TEST_CASE("a note waits behind its own sender's swap if it is untimed, in one bundle with it, or has the same tag") {
  SwappingServer server;
  const int way = GENERATE(range(0, 3));
  if (way == 0) server.send({"/node/t/note 57 90"});
  if (way == 1) server.send_bundle({"/node/t/voices 3", "/node/t/note 57 90"}, server.now(), server.other);
  if (way == 2) {
    for (const char* line : {"/node/t/voices 3", "/node/t/note 57 90"})
      server.send_bundle({line}, server.now(), server.other);
  }
  CHECK(server.run(0.05) == 0);
  server.settle();
  CHECK(server.voices() == 1);
}

TEST_CASE("a note that waits does not start after a panic, a stop or its note-off") {
  SwappingServer server;
  server.send({"/node/t/note 57 90", "/node/t/note 60 90"});
  const auto [ending, left] = GENERATE(table<std::string, int>(
      {{"/server/panic", 0}, {"/node/t/stop", 0}, {"/node/t/note 57 0", 1}, {"/node/t/note 58 0", 2}}));
  server.send_as_other({ending});
  server.send({"/node/t/note 64 90"});
  server.settle();
  CHECK(server.voices() == left + 1);
}

TEST_CASE("a value that waits does not undo a newer one") {
  SwappingServer server;
  server.send({"/node/t/gain -3 0", "/node/t/alpha/lfo 1 0 1", "/node/t/bend 1 0"});
  server.send_as_other({"/node/t/gain -9 0", "/node/t/alpha 0.75 0"});
  server.run();
  CHECK(server.value("t", "gain") == -9);
  server.settle();
  server.run(0.1);
  CHECK(server.value("t", "gain") == -9);
  CHECK(server.value("t", "alpha") == 0.75);
  CHECK(server.value("t", "bend") == 1);
}

TEST_CASE("weights for a chain that is on its way wait for it") {
  SwappingServer server;
  server.send_as_other({"/node/t/weights 1 3"});
  server.settle();
  CHECK(server.other->take().empty());
  CHECK(server.node("t")->weights() == graph::Weights{0.25, 0.75});
}

TEST_CASE("a save holds up no note, and has what came before it and nothing after") {
  LoadingServer server;
  server.send({"/graph/add t tone reed", "/graph/connect t out", "/graph/add gone body"});
  server.settle();
  server.stall(&State::file_loader);
  server.send({server.load("s"), "/graph/add p player s", "/node/p/gain -7 0", "/graph/connect p free",
               "/midi/notes 1 p", "/node/t/gain -1 0", "/scene/save x", "/node/t/gain -2 0", "/node/p/gain -8 0",
               "/graph/remove gone", "/graph/add later body", "/graph/connect p later", "/node/t/note 57 90"});
  CHECK(server.run() > 0);
  CHECK_FALSE(server.has_node("gone"));
  for (const std::string& reply : server.settle()) CHECK_THAT(reply, Contains("/done"));
  CHECK_THAT(server.scene("x"), Contains("gain: -1\n") && Contains("gain: -7\n") && Contains("[p, free, ") &&
                                    Contains("gone:") && Contains("node: p") && !Contains("later") &&
                                    !Contains("/note"));
}

TEST_CASE("others play on while a scene loads") {
  LoadingServer server;
  server.send({"/graph/add t tone reed", "/graph/connect t out", "/scene/save x"});
  server.settle();
  server.stall(&State::scene_loader);
  server.send({"/scene/load x", "/node/t/note 45 90"});
  CHECK(server.run() == 0);
  server.send_as_other({"/node/t/note 57 90 0.01"});
  CHECK(server.run() > 0);
  server.settle();
  server.run(2);
  CHECK(server.voices() == 1);
}

TEST_CASE("what is played while a scene loads holds in that scene, but for notes that are over") {
  LoadingServer server;
  server.send({"/graph/add t tone reed", "/graph/connect t out", "/node/t/note 30 90", "/scene/save x", "/node/t/stop",
               "/graph/add extra tone reed"});
  server.settle();
  server.stall(&State::scene_loader);
  server.send({"/scene/load x"});
  server.send_as_other({"/node/*/alpha 0.9 0", "/node/t/note 50 90", "/node/t/note 52 90 30", "/node/t/note 54 90",
                        "/node/extra/note 60 90"});
  server.send_bundle({"/node/t/gain -4 0", "/node/t/note 56 90 0.1"}, server.now());
  server.run(0.05);
  const bool ends_drone = GENERATE(false, true);
  server.send_as_other({"/node/t/note 54 0", ends_drone ? "/node/t/note 30 0" : "/node/t/note 31 0"});
  server.settle();
  server.run(0.03);
  CHECK(server.value("t", "alpha") == 0.9F);
  CHECK(server.value("t", "gain") == -4);
  if (!ends_drone) CHECK(server.voices() == 3);
  server.run(2);
  CHECK(server.voices() == (ends_drone ? 2 : 3));
  CHECK(server.other->take().empty());
  CHECK(server.state().traffic.late == 0);
}

TEST_CASE("a note-off reaches a note in a scene that is fading out") {
  LoadingServer server;
  server.send({"/graph/add t tone reed", "/graph/connect t out", "/scene/save x", "/node/t/note 57 90"});
  server.settle();
  server.run(0.1);
  server.send({"/scene/load x 60"});
  server.settle();
  REQUIRE(server.run(0.1) > 0.01);
  server.send({"/node/t/note 57 0"});
  server.run(1);
  CHECK(server.run(0.1) < 1e-4);
}

TEST_CASE("a note-off that leaves early still ends a note that was sent too late to do so") {
  LoadingServer server;
  server.send({"/graph/add t tone reed"});
  server.settle();
  server.latency = 0.1;
  const double start = server.now() + 0.3;
  server.send_bundle({GENERATE("/node/t/note 57 0", "/node/t/stop")}, start + 0.03, server.other);
  server.run(0.27);
  server.send_bundle({"/node/t/note 57 90", "/node/t/gain 0"}, start);
  server.run(0.045);
  CHECK(server.voices() == 1);
  server.run(1);
  CHECK(server.voices() == 0);
}

TEST_CASE("a slider that rebuilds a node costs two builds, and its last value stands") {
  LoadingServer server;
  server.send({"/graph/add t tone reed"});
  server.settle();
  std::vector<float> built{server.value("t", "voices")};
  for (int step = 1; step <= 60; ++step) {
    if (step <= 40) server.send({fmt::format("/node/t/voices {}", step)});
    server.finish_loads();
    server.run(1 / 60.0);
    if (server.value("t", "voices") != built.back()) built.push_back(server.value("t", "voices"));
  }
  CHECK(std::vector(built.begin() + 1, built.end()) == std::vector<float>{1, 40});
}

TEST_CASE("10,000 edits that waited for a load are not built in turn") {
  LoadingServer server;
  server.stall(&State::node_builder);
  server.send({"/graph/add t tone reed"});
  for (int i = 0; i < 10'000; ++i) server.send({fmt::format("/node/t/voices {}", 1 + i % 7)});
  CHECK(server.send({"/server/ping"}) == Lines{"/pong"});
  server.finish_loads();
  CHECK(server.node("t")->builds.size() < 50);  // None has been freed, since the engine has not run.
  server.settle();
  CHECK(server.value("t", "voices") == 1 + 9'999 % 7);
}

TEST_CASE("of time-tagged notes that waited past their ends only the latest play, and all count as late") {
  LoadingServer server;
  server.stall(&State::node_builder);
  server.send({"/graph/add t tone reed", "/graph/connect t out"});
  const bool has_note_offs = GENERATE(false, true);
  const double start = server.now() + 0.1;
  int bundles = 1;
  server.send_bundle({"/node/t/note 36 90"}, start, server.other);
  for (int step = 0; step < 8; ++step, ++bundles) {
    const auto chord = [&](std::string_view rest) {
      return Lines{fmt::format("/node/t/note {} {}", 50 + step, rest),
                   fmt::format("/node/t/note {} {}", 70 + step, rest)};
    };
    server.send_bundle(chord(has_note_offs ? "90" : "90 0.05"), start + 0.1 * step, server.other);
    if (!has_note_offs) continue;
    server.send_bundle(chord("0"), start + 0.1 * step + 0.05, server.other);
    ++bundles;
  }
  server.run(1.5);
  server.finish_loads();
  server.run();
  CHECK(server.voices() == 3);  // The held note and the last chord.
  CHECK(server.state().traffic.late == bundles);
  server.run(2);
  CHECK(server.voices() == 1);
}

TEST_CASE("what is played while the rate changes is not lost") {
  LoadingServer server;
  server.send({"/graph/add t tone reed"});
  server.settle();
  server.stall(&State::node_builder);
  server.switcher().change_rate(
      kFixtureRate, [] {}, [](const auto&) {});
  server.run(0.02);
  server.send_as_other({"/node/t/note 57 90", "/node/t/gain -5 0", "/scene/save x"});
  server.run(0.02);
  server.settle();
  CHECK(server.voices() == 1);
  CHECK_THAT(server.scene("x"), Contains("gain: -5") && Contains("/node/t/note 57 90"));
}

}  // namespace morph::test
