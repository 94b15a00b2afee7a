// MIDI Polyphonic Expression.
#include <fmt/core.h>
#include <catch2/catch.hpp>

#include <cmath>

#include "one_node.hpp"

namespace morph::test {

namespace {

using Messages = std::vector<std::array<int, 3>>;

// Channels count from 1.
std::array<int, 3> key_down(int channel, int pitch) { return {0x8f + channel, pitch, 90}; }
std::array<int, 3> control(int channel, int controller, int value) { return {0xaf + channel, controller, value}; }

// A share of the range, upwards.
std::array<int, 3> bend(int channel, double share) {
  const auto value = static_cast<int>(std::lround(8192 + 8191 * share));
  return {0xdf + channel, value & 0x7f, value >> 7};
}

Messages registered(int channel, int parameter, int value) {
  return {control(channel, 101, 0), control(channel, 100, parameter), control(channel, 6, value)};
}

class Zone : public OneNode {
 public:
  explicit Zone(const Lines& mappings = {"/midi/mpe n"}) : OneNode("partials") {
    say({"release 0.01"}).say(mappings).play(0.01);
  }

  // Those on which a key starts a note, as a digit for each.
  std::string channels_heard() {
    std::string heard;
    for (int channel = 1; channel <= 16; ++channel) {
      midi({key_down(channel, 60)}).play(0.001);
      heard += std::to_string(voices());
      say({"stop"}).play(0.05);
    }
    return heard;
  }
};

}  // namespace

TEST_CASE("each MPE note has its channel's bend, controller 74 and pressure, also those sent before it") {
  Zone zone;
  zone.say({"pan/follow pressure"}).play(0.01);
  zone.midi({bend(2, 2 / 48.0),
             control(2, 74, 127),
             {0xd1, 0, 0},
             key_down(2, 60),
             control(3, 74, 0),
             {0xd2, 127, 0},
             key_down(3, 60)});
  const Channels heard = zone.play(0.1);
  OneNode by_osc("partials");
  by_osc.play(0.02);
  const Channels wanted = by_osc.say({"note 60 90 bend 1.99829 alpha 1 pan -1", "note 60 90 alpha 0 pan 1"}).play(0.1);
  for (const std::size_t side : {0, 1}) CHECK(difference_db(wanted[side], heard[side]) < -50);

  zone.midi({bend(3, 7 / 48.0), control(2, 74, 0)}).play(0.05);
  const Channels moved = zone.play(0.15);
  CHECK((cents_from(62, moved[0]) == Approx(0).margin(1) && brightness_db(62, moved[0]) < -30));
  CHECK(cents_from(67, moved[1]) == Approx(0).margin(1));
}

TEST_CASE("the master channel's bend and pedal reach every note, and a member's bend none whose key is up") {
  Zone zone;
  zone.midi({control(1, 64, 127), key_down(2, 60), {0x81, 60, 0}, bend(2, 12 / 48.0), key_down(2, 64), bend(1, 1)});
  const Samples sound = zone.settled();
  CHECK((sounds(62, sound) && sounds(78, sound)));
  zone.midi({control(1, 64, 0), control(2, 64, 127), control(1, 123, 0)}).settled();
  CHECK(zone.voices() == 0);
}

TEST_CASE("a bend range sent on one member channel is that of all, until the zone is configured again") {
  Zone zone;
  zone.midi(registered(5, 0, 12)).midi(registered(1, 0, 5)).midi({bend(1, 1), bend(2, 0.5), key_down(2, 60)});
  CHECK(cents_from(71, zone.settled()) == Approx(0).margin(1));
  zone.midi({control(1, 123, 0)}).midi(registered(1, 6, 15)).midi({bend(1, 1), bend(2, 0.25), key_down(2, 60)});
  CHECK(cents_from(74, zone.settled()) == Approx(0).margin(1));
}

TEST_CASE("zones have the channels that their mapping or a configuration message gives them") {
  const auto [mappings, messages, heard] = GENERATE(table<Lines, Messages, std::string>({
      {{"/midi/mpe n"}, {}, "1111111111111111"},
      {{"/midi/mpe n 3"}, {}, "1111000000000000"},
      {{"/midi/mpe n upper 2"}, {}, "0000000000000111"},
      {{"/midi/mpe n lower 3"}, registered(1, 6, 5), "1111110000000000"},
      {{"/midi/mpe n lower 3"}, registered(2, 6, 5), "1111000000000000"},
      {{"/midi/mpe n lower 15"}, registered(16, 6, 4), "1111111111100000"},
      {{"/graph/add m string", "/node/m/voices 1", "/midi/mpe m lower", "/midi/mpe n upper", "/graph/remove m"},
       {},
       "0000000011111111"},
      {{"/graph/add m string", "/midi/mpe n lower 15", "/midi/mpe m upper 3", "/graph/remove m"},
       {},
       "1111111111110000"},
  }));
  CAPTURE(mappings);
  Zone zone(mappings);
  zone.midi(messages).play(0.05);
  CHECK(zone.channels_heard() == heard);
}

TEST_CASE("a note whose channel leaves the zone ends") {
  Zone zone;
  zone.midi({key_down(2, 60), key_down(9, 67)}).play(0.05);
  const Samples sound = zone.midi(registered(1, 6, 4)).settled();
  CHECK((sounds(60, sound) && !sounds(67, sound)));
}

TEST_CASE("an MPE mapping is listed, kept in scenes, and refused by its cause") {
  Zone zone({"/midi/mpe n UPPER 6", "/scene/save s", "/midi/clear", "/scene/load s", "/graph/add wood body"});
  CHECK(zone.ask("/list /midi") == Lines{"/entry /midi/mpe mpe n upper 6", "/done /list /midi"});
  CHECK_THAT(zone.ask("/midi/mpe n uper").at(0), Catch::Matchers::Contains("did you mean \"upper\""));
  CHECK_THAT(zone.ask("/midi/mpe n lower 16").at(0), Catch::Matchers::Contains("0 to 15, not"));
  CHECK_THAT(zone.ask("/midi/mpe wood").at(0), Catch::Matchers::Contains("is a body"));
}

}  // namespace morph::test
