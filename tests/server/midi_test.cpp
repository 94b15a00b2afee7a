// MIDI and Tidal: other ways to say what OSC messages say, so each is compared with those messages.
#include <catch2/catch.hpp>

#include "tests/server/fixture/server_fixture.hpp"
#include "tests/support/realtime_trap.hpp"

namespace morph::test {
namespace {

using Midi = std::vector<graph::MidiMessage>;

void add_keys(ServerFixture& fixture) {
  fixture.send({"/graph/add keys string guitar plucked", "/graph/connect keys out"});
  fixture.run(0.02);
  fixture.inbox->lines.clear();
}

// One period of 4,800 frames.
Samples play_midi(ServerFixture& fixture, const Midi& midi) {
  fixture.session().controller().poll();
  const Samples silence(4800);
  Samples left(4800);
  Samples right(4800);
  int violations = 0;
  {
    const RealtimeTrap trap;
    fixture.session().controller().patch().engine().process(std::array{silence.data(), silence.data()},
                                                            std::array{left.data(), right.data()}, left.size(), midi);
    violations = trap.violations();
  }
  CHECK(violations == 0);
  return left;
}

Samples play_osc(const std::vector<std::pair<int, std::string>>& lines) {
  ServerFixture fixture;
  add_keys(fixture);
  for (const auto& [frame, line] : lines) fixture.send({line}, 0.02 + frame / kFixtureRate);
  return fixture.run(0.1);
}

}  // namespace

TEST_CASE("MIDI notes, pedal and bend land on their samples, on the mapped channel alone") {
  ServerFixture fixture;
  add_keys(fixture);
  fixture.send({"/midi/notes 2 keys 12"});
  const Samples heard = play_midi(fixture, {{10, {0x90, 50, 100}},
                                            {333, {0x91, 60, 100}},
                                            {700, {0xb1, 64, 64}},
                                            {1001, {0x91, 60, 0}},
                                            {1500, {0xe1, 0x7f, 0x7f}},
                                            {2500, {0xb1, 64, 63}},
                                            {3000, {0x91, 64, 30}},
                                            {4000, {0xb1, 123, 0}}});
  CHECK(peak(std::span(heard).first(333)) == 0);
  CHECK(peak(heard) > 0.01F);
  CHECK(heard == play_osc({{333, "/node/keys/note 60 100"},
                           {700, "/node/keys/sustain 1"},
                           {1001, "/node/keys/note 60 0"},
                           {1500, "/node/keys/bend 12 0.005"},
                           {2500, "/node/keys/sustain 0"},
                           {3000, "/node/keys/note 64 30"},
                           {4000, "/node/keys/stop"}}));
}

TEST_CASE("any controller, aftertouch or the wheel moves any parameter") {
  const auto [mapping, message, reading] = GENERATE(table<std::string, graph::MidiMessage, std::string>({
      {"all 1 wood alpha", {0, {0xbf, 1, 127}}, "alpha 1"},
      {"1 7 wood gain -127 7", {0, {0xb0, 7, 0}}, "gain -120"},
      {"1 aftertouch wood alpha 0 -2", {0, {0xd0, 127}}, "alpha -2"},
      {"1 aftertouch wood alpha 2 0", {0, {0xa0, 60, 0}}, "alpha 2"},
      {"1 bend wood alpha 0 1 smooth", {0, {0xe0, 0, 0x20}}, "alpha 0.15625"},
      {"1 80 wood domain", {0, {0xb0, 80, 64}}, "domain lar"},
      {"2 1 wood alpha", {0, {0xb0, 1, 127}}, "alpha 0"},
  }));
  ServerFixture fixture;
  fixture.send({"/graph/add wood body", "/midi/control " + mapping});
  play_midi(fixture, {message});
  CHECK(fixture.ask("/get /node/wood/" + reading.substr(0, reading.find(' '))) ==
        Lines{"/value /node/wood/" + reading});
}

TEST_CASE("a mapping outlives its node, is not doubled, and leaves no note hanging when it is cleared") {
  ServerFixture fixture;
  add_keys(fixture);
  fixture.send({"/midi/notes all keys", "/midi/notes all keys", "/graph/clear"});
  CHECK(peak(play_midi(fixture, {{0, {0x90, 60, 100}}})) == 0);
  add_keys(fixture);
  CHECK(fixture.ask("/list /midi") == Lines{"/entry /midi/notes notes all keys 2", "/done /list /midi"});
  CHECK(peak(play_midi(fixture, {{0, {0x90, 40, 100}}})) > 0.01F);
  CHECK(fixture.session().engine().voices() == 1);
  fixture.send({"/midi/clear"});
  fixture.run(2);
  CHECK(fixture.session().engine().voices() == 0);
}

TEST_CASE("a bad mapping or Tidal event is refused by its cause") {
  ServerFixture fixture;
  fixture.send({"/graph/add wood body", "/graph/add keys string guitar"});
  const std::vector<std::pair<std::string, std::string>> cases{
      {"/midi/notes 0 keys", "1 to 16"},
      {"/midi/notes 1 wood", "is a body"},
      {"/midi/control 1 128 wood alpha", "0 to 127"},
      {"/midi/control 1 1 wood alfa", "did you mean"},
      {"/midi/control 1 1 keys voices", "builds the node again"},
      {"/dirt/play n 1", "names the node"},
      {"/dirt/play s kyes", "did you mean"},
      {"/dirt/play s keys alpha 1 n high", "must be a number"},
  };
  for (const auto& [line, cause] : cases) CHECK_THAT(fixture.ask(line).at(0), Catch::Matchers::Contains(cause));
  CHECK(fixture.ask("/get /node/keys/alpha") == Lines{"/value /node/keys/alpha 0"});
}

TEST_CASE("a Tidal event is a note with its parameters in place") {
  const auto [pairs, note] = GENERATE(table<std::string, std::string>({
      {"n 4", "64 90 0.05"},
      {"note -12.5 gain 0.5 sustain 0.02", "47.5 22.5 0.02"},
      {"n 0 octave 4 legato 0.5 gain 2", "48 127 0.025"},
      {"midinote 72", "72 90 0.05"},
  }));
  ServerFixture fixture;
  add_keys(fixture);
  fixture.send({"/dirt/play _id_ 1 alpha 0.7 cps 0.5625 cycle 12 delta 0.05 orbit 0 room 0.3 s keys " + pairs}, 0.03);
  CHECK(fixture.run(0.1) == play_osc({{480, "/node/keys/alpha 0.7 0"}, {480, "/node/keys/note " + note}}));
  CHECK(fixture.inbox->take().empty());
}

TEST_CASE("a Tidal event moves a node that plays no notes") {
  ServerFixture fixture;
  fixture.send({"/graph/add wood body", "/dirt/play alpha 2 domain lar gain 0.1 s wood"});
  CHECK(fixture.ask("/get /node/wood/{gain,alpha,domain}") ==
        Lines{"/value /node/wood/gain -80", "/value /node/wood/alpha 2", "/value /node/wood/domain lar"});
}

}  // namespace morph::test
