// MIDI 1.0 as keyboards and sequencers use it.
#include <fmt/core.h>
#include <rapidcheck.h>
#include <catch2/catch.hpp>

#include <cmath>

#include "one_node.hpp"
#include "tests/support/realtime_trap.hpp"

namespace morph::test {

namespace {

constexpr std::array kPedalDown{0xb0, 64, 127};
constexpr std::array kWheelUp{0xe0, 0x7f, 0x7f};

class Keys : public OneNode {
 public:
  explicit Keys(const std::string& mapping = "/midi/notes all n") : OneNode("partials") {
    say({"release 0.01", mapping}).play(0.01);
  }
};

}  // namespace

TEST_CASE("controller 121 lifts the pedals and centres the wheel") {
  Keys keys;
  keys.say({"/midi/control 1 1 n alpha"}).play(0.01);
  keys.midi({{0x90, 55, 90}, {0xb0, 66, 127}, kPedalDown, kWheelUp, {0xb0, 1, 127}, {0x90, 60, 90}, {0x90, 72, 90}});
  CHECK(sounds(62, keys.midi({{0x80, 55, 0}, {0x80, 60, 0}}).settled()));
  const Samples sound = keys.midi({{0xb0, 121, 0}}).settled();
  CHECK(keys.voices() == 1);
  CHECK(cents_from(72, sound) == Approx(0).margin(1));
  CHECK(keys.ask("/get /node/n/alpha") == Lines{"/value /node/n/alpha 0"});
}

TEST_CASE("controller 121 leaves what OSC has set") {
  Keys keys;
  keys.say({"/midi/control 1 1 n alpha", "alpha 0.5", "bend 1", "sustain 1"}).play(0.05);
  keys.midi({{0xb0, 121, 0}}).play(0.05);
  CHECK(keys.ask("/get /node/n/{alpha,sustain,bend}") ==
        Lines{"/value /node/n/alpha 0.5", "/value /node/n/sustain 1", "/value /node/n/bend 1"});
}

TEST_CASE("controller 123 and the mode messages lift their channel's keys, and the pedal holds those") {
  const int controller = GENERATE(123, 124, 127);
  Keys keys;
  CHECK(sounds(60, keys.midi({kPedalDown, {0x90, 60, 90}, {0x91, 67, 90}, {0xb0, controller, 0}}).settled()));
  const Samples sound = keys.midi({{0xb0, 64, 0}}).settled();
  CHECK((!sounds(60, sound) && sounds(67, sound)));
}

TEST_CASE("controller 120 silences notes and tails at once, and the next note sounds") {
  const std::string type = GENERATE("tone", "partials", "string", "player");
  CAPTURE(type);
  OneNode server(type);
  if (type == "tone" || type == "partials") server.say({"release 4"});
  server.say({"/midi/notes 1 n"}).play(0.01);
  server.midi({{0x90, 48, 90}, {0x90, 52, 90}}).play(0.1);
  const float before = largest_step(server.midi({{0x80, 48, 0}}).play_left(0.1));
  CHECK(largest_step(server.midi({{0xb0, 120, 0}}).play_left(0.012)) < 1.5 * before);
  CHECK(peak(server.play_left(0.1)) == 0);
  CHECK(peak(server.midi({{0xb0, 120, 0}, {0x90, 60, 90}}).settled()) > 0.01);
}

TEST_CASE("one key on two channels is two notes") {
  Keys keys;
  CHECK(sounds(60, keys.midi({{0x90, 60, 90}, {0x91, 60, 90}, {0x80, 60, 0}}).settled()));
  CHECK(keys.voices() == 1);
  keys.midi({{0x91, 60, 0}}).settled();
  CHECK(keys.voices() == 0);
}

TEST_CASE("sostenuto holds the keys that were down as it was pressed, and no others") {
  Keys keys;
  keys.midi({{0x90, 60, 90}, {0xb0, 66, 100}, {0x90, 67, 90}, {0xb0, 66, 127}, {0x80, 60, 0}, {0x80, 67, 0}});
  const Samples sound = keys.settled();
  CHECK((sounds(60, sound) && !sounds(67, sound)));
  keys.midi({kPedalDown}).play(0.01);
  CHECK(sounds(60, keys.midi({{0xb0, 64, 0}}).settled()));
  keys.midi({{0xb0, 66, 0}}).settled();
  CHECK(keys.voices() == 0);
}

TEST_CASE("registered parameter 0 sets the bend range, unless the mapping gives its own") {
  using Messages = std::vector<std::array<int, 3>>;
  const auto [mapping, data, pitch] = GENERATE(table<std::string, Messages, double>({
      {"1 n", {}, 62},
      {"1 n", {{0xb0, 6, 7}}, 67},
      {"1 n", {{0xb0, 6, 0}, {0xb0, 38, 50}}, 60.5},
      {"1 n", {kWheelUp, {0xb0, 6, 3}, {0xb0, 38, 99}, {0xb0, 96, 0}}, 64},
      {"1 n", {{0xb0, 6, 7}, {0xb0, 121, 0}, {0xb0, 6, 3}}, 67},
      {"1 n", {{0xb0, 101, 127}, {0xb0, 100, 127}, {0xb0, 6, 7}}, 62},
      {"1 n", {{0xb0, 99, 0}, {0xb0, 98, 0}, {0xb0, 6, 7}}, 62},
      {"all n", {{0xb1, 101, 0}, {0xb1, 100, 0}, {0xb1, 6, 7}}, 62},
      {"1 n 2", {{0xb0, 6, 7}}, 62},
  }));
  CAPTURE(mapping, pitch);
  Keys keys("/midi/notes " + mapping);
  keys.say({"/scene/save s", "/scene/load s"}).play(0.05);
  keys.midi({{0xb0, 101, 0}, {0xb0, 100, 0}}).midi(data).midi({kWheelUp, {0x90, 60, 90}});
  CHECK(cents_from(pitch, keys.settled()) == Approx(0).margin(1));
}

TEST_CASE("a scene or a panic leaves MIDI's pedal and wheel at rest, and keeps those that OSC set") {
  const Lines event = GENERATE(Lines{"/scene/save s", "/scene/load s"}, Lines{"/server/panic"});
  Keys keys;
  keys.midi({kPedalDown, kWheelUp}).play(0.05);
  keys.say(event).play(0.05);
  CHECK(keys.ask("/get /node/n/{sustain,bend}") == Lines{"/value /node/n/sustain 0", "/value /node/n/bend 0"});
  keys.say({"sustain 1", "bend 1 0"}).say(event).play(0.05);
  CHECK(keys.ask("/get /node/n/{sustain,bend}") == Lines{"/value /node/n/sustain 1", "/value /node/n/bend 1"});
}

TEST_CASE("key pressure reaches its own note, and channel pressure all on its channel") {
  Keys keys;
  keys.say({"alpha/follow pressure"}).play(0.01);
  Samples sound = keys.midi({{0x90, 60, 90}, {0x90, 66, 90}, {0x91, 71, 90}, {0xa0, 66, 127}}).settled();
  CHECK((brightness_db(60, sound) < -30 && brightness_db(66, sound) > -10));
  sound = keys.midi({{0xd0, 127, 0}}).settled();
  CHECK((brightness_db(60, sound) > -10 && brightness_db(71, sound) < -30));
}

TEST_CASE("no stream of MIDI leaves a note stuck after controller 120, or breaks the audio thread's rules") {
  const std::string mapping = GENERATE("/midi/notes all n", "/midi/mpe n", "/midi/mpe n upper 4");
  Keys keys(mapping);
  keys.say({"release 4", "alpha/follow pressure"});
  const auto byte = rc::gen::resize(
      100, rc::gen::oneOf(rc::gen::inRange(0, 256), rc::gen::element(0, 6, 64, 66, 74, 100, 101, 121, 123, 127)));
  const auto status = rc::gen::resize(
      100, rc::gen::oneOf(rc::gen::inRange(0x80, 0x100), rc::gen::element(0x90, 0x91, 0x9e, 0xb0, 0xbf)));
  CHECK(rc::check([&] {
    keys.say({fmt::format("mono {}", *rc::gen::element(0, 1))}).play(0.001);
    std::vector<graph::MidiMessage> stream(200);
    for (std::size_t i = 0; i < stream.size(); ++i) {
      stream[i] = {
          i, {static_cast<std::uint8_t>(*status), static_cast<std::uint8_t>(*byte), static_cast<std::uint8_t>(*byte)}};
    }
    stream.back().bytes = {static_cast<std::uint8_t>(mapping.ends_with('4') ? 0xbf : 0xb0), 120, 0};
    Samples buffer(512);
    int violations = 0;
    {
      const RealtimeTrap trap;
      keys.engine().process(std::array<const float*, 2>{buffer.data(), buffer.data()},
                            std::array{buffer.data(), buffer.data()}, buffer.size(), stream);
      violations = trap.violations();
    }
    RC_ASSERT(violations == 0);
    RC_ASSERT(peak(keys.play_left(0.005)) == 0);
    RC_ASSERT(keys.voices() == 0);
  }));
}

}  // namespace morph::test
