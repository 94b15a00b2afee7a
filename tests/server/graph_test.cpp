#include <rapidcheck.h>
#include <catch2/catch.hpp>

#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

// Of a level of 0.5 that fades over 10 ms.
constexpr float kFadeStep = 0.5F / 480 * 1.01F;

Samples joined(Samples a, const Samples& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

}  // namespace

TEST_CASE("a signal under -1 dBFS goes through bit for bit, from the first frame") {
  ServerFixture fixture;
  fixture.send({"/graph/connect in:1 out"});
  const Input input = sine_wave(997, 0.891);
  const Samples output = fixture.run(0.1, input, 1);
  Samples expected;
  for (Frame frame = 0; frame < 4800; ++frame) expected.push_back(input(frame, 0));
  CHECK(output == expected);
}

TEST_CASE("the limiter holds any level under full scale, without distortion, and lets go afterwards") {
  const double amplitude = GENERATE(0.95, 4.0, 500.0);
  ServerFixture fixture;
  fixture.send({"/graph/connect in out"});
  CHECK(peak(fixture.run(0.1, sine_wave(50, amplitude))) < 0.99F);

  const Samples held = fixture.run(0.1, sine_wave(50, amplitude));
  Samples pure;
  for (Frame frame = 0; frame < 4800; ++frame) pure.push_back(sine_wave(50, peak(held))(frame, 0));
  CHECK(peak(held) > 0.891F);
  CHECK(difference_db(pure, held) < -100);
  CHECK(fixture.run(1, steady(0.5)).back() == 0.5F);
}

TEST_CASE("ends pair up, fan out or mix down") {
  const auto [connection, first, second] = GENERATE(table<std::string, float, float>({
      {"in out", 0.5, 0.25},
      {"in:2 out", 0.25, 0.25},
      {"in out:2", 0, 0.375},
      {"in:1 out:1 -20", 0.05, 0},
  }));
  ServerFixture fixture;
  fixture.send({"/graph/connect " + connection});
  CHECK(fixture.run(0.01, steady(0.5, 0.25), 0).back() == Approx(first));
  CHECK(fixture.run(0.01, steady(0.5, 0.25), 1).back() == Approx(second));
}

TEST_CASE("a chain of nodes adds no latency, in whatever order it was made") {
  ServerFixture fixture;
  for (const char* name : {"c", "a", "b"}) fixture.add_wire(name);
  fixture.send({"/graph/connect c out", "/graph/connect b c", "/graph/connect a b", "/graph/connect in:1 a"});
  CHECK(fixture.run(0.01, steady(0.5)).front() == 0.5F);
}

TEST_CASE("every edit of the graph fades") {
  const auto [edit, level] = GENERATE(table<std::string, float>({
      {"/graph/disconnect wire out", 0},
      {"/graph/disconnect in:1 wire", 0},
      {"/graph/connect in:1 out -6.0206", 0.75},
      {"/graph/connect wire out -6.0206", 0.25},
      {"/graph/remove wire", 0},
      {"/graph/clear", 0},
      {"/node/wire/models violin cello", 0.5},
  }));
  ServerFixture fixture;
  fixture.add_wire("wire");
  fixture.send({"/graph/connect in:1 wire", "/graph/connect wire out"});
  const Samples before = fixture.run(0.02, steady(0.5));
  fixture.send({edit});
  const Samples output = joined(before, fixture.run(0.02, steady(0.5)));
  CHECK(output.back() == Approx(level).margin(1e-5));
  CHECK(largest_step(output) < 2 * kFadeStep);  // A removal fades a node's input and its output.
}

TEST_CASE("two nodes can change places in one bundle without a click") {
  ServerFixture fixture;
  fixture.add_wire("a");
  fixture.add_wire("b");
  fixture.send({"/graph/connect in:1 a", "/graph/connect a b", "/graph/connect b out"});
  const Samples before = fixture.run(0.02, steady(0.5));
  fixture.send_bundle({"/graph/disconnect in:1 a", "/graph/disconnect a b", "/graph/disconnect b out",
                       "/graph/connect in:1 b", "/graph/connect b a", "/graph/connect a out"});
  const Samples output = joined(before, fixture.run(0.05, steady(0.5)));
  CHECK(output.back() == 0.5F);
  CHECK(largest_step(output) < 3 * kFadeStep);
}

TEST_CASE("running a block of live code again changes nothing") {
  const TempFolder folder;
  const Lines block{"/model/load body mine " + write_ring(folder, "a.wav", 300), "/graph/add wood body mine violin",
                    "/graph/connect in:1 wood", "/graph/connect wood out", "/node/wood/alpha 0.4"};
  ServerFixture once;
  ServerFixture twice;
  once.send(block);
  twice.send(block);
  twice.send(block, 0.1);
  CHECK(difference_db(once.run(0.4, sine_wave(220, 0.01)), twice.run(0.4, sine_wave(220, 0.01))) < -80);
}

TEST_CASE("loading a name again swaps it in, and freeing it leaves the node playing") {
  const TempFolder folder;
  const Lines patch{"/graph/add wood body mine", "/graph/connect in:1 wood", "/graph/connect wood out"};
  const std::string load_new = "/model/load body mine " + write_ring(folder, "new.wav", 900, 0.05);
  ServerFixture swapped;
  swapped.send({"/model/load body mine " + write_ring(folder, "old.wav", 300, 0.05)});
  swapped.send(patch);
  swapped.send({load_new, "/model/free body mine"}, 0.1);
  ServerFixture direct;
  direct.send({load_new});
  direct.send(patch);

  const Input input = sine_wave(900, 0.01);
  CHECK(difference_db(direct.run(0.1, input), swapped.run(0.1, input)) > -6);
  direct.run(0.5, input);
  swapped.run(0.5, input);
  CHECK(difference_db(direct.run(0.1, input), swapped.run(0.1, input)) < -60);
  CHECK(swapped.session().controller().patch().at("wood")->builds.size() == 1);
}

TEST_CASE("NaN and infinity at the input are heard as silence, and only while they last") {
  const float bad = GENERATE(NAN, INFINITY, -1e30F);
  const auto output_with = [](float odd_sample) {
    ServerFixture fixture;
    fixture.send({"/graph/add wood body", "/graph/connect in:1 wood", "/graph/connect wood out",
                  "/node/wood/alpha/follow level"});
    return fixture.run(
        0.1, [=](Frame frame, std::size_t) { return frame == 999 ? odd_sample : sine_wave(220, 0.1)(frame, 0); });
  };
  CHECK(output_with(bad) == output_with(0));
  CHECK(peak(std::span<const float>(output_with(bad)).last(480)) > 0.01F);
}

TEST_CASE("panic ends every tail and voice, and the input goes on") {
  const TempFolder folder;
  ServerFixture fixture;
  fixture.send({"/model/load sound s " + write_ring(folder, "s.wav", 300, 2), "/graph/add p player s", "/node/p/play",
                "/graph/add wood body", "/graph/connect p wood", "/graph/connect wood out", "/graph/connect in:1 out"});
  CHECK(peak(fixture.run(0.1)) > 0.01F);
  fixture.send({"/server/panic"});
  fixture.run(0.006);
  CHECK(peak(fixture.run(0.1)) == 0);
  CHECK(fixture.run(0.01, steady(0.5)).back() == 0.5F);
}

TEST_CASE("after any edits, the graph carries what its connections say") {
  CHECK(rc::check([] {
    const Lines ends{"a", "b", "c", "d"};
    ServerFixture fixture;
    for (int step = *rc::gen::inRange(0, 40); step > 0; --step) {
      const std::string from = *rc::gen::elementOf(ends);
      const std::string to = *rc::gen::elementOf(ends);
      const int kind = *rc::gen::resize(100, rc::gen::inRange(0, 9));
      if (kind < 2) fixture.add_wire(from);
      if (kind == 2) fixture.send({"/graph/remove " + from});
      if (kind == 3) fixture.send({fmt::format("/graph/disconnect {} {}", from, to)});
      if (kind == 4 || kind == 5) fixture.send({fmt::format("/graph/connect {} {}", from, to)});
      if (kind == 6) fixture.send({"/graph/connect in:1 " + to});
      if (kind == 7) fixture.send({"/graph/connect " + from + " out:1"});
      if (kind == 8) fixture.run(0.004, steady(0.01F));
    }
    const auto connections = fixture.session().controller().patch().wiring().connections();
    const std::function<float(const graph::Slot*)> sum_into = [&](const graph::Slot* slot) {
      float sum = 0;
      for (const auto& wire : connections) {
        if (wire.to.slot == slot) sum += wire.from.slot != nullptr ? sum_into(wire.from.slot) : 0.01F;
      }
      return sum;
    };
    RC_ASSERT(std::abs(fixture.run(0.05, steady(0.01F)).back() - sum_into(nullptr)) < 1e-6F);
  }));
}

}  // namespace morph::test
