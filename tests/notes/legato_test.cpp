// mono and glide.
#include <fmt/core.h>
#include <catch2/catch.hpp>

#include <cmath>

#include "one_node.hpp"

namespace morph::test {

using levels::between;
using levels::rms_db;

TEST_CASE("a mono phrase has one attack and no gap, whether its keys overlap or only meet") {
  const std::string type = GENERATE("tone", "partials", "player");
  const double length = GENERATE(0.195, 0.2, 0.25);
  CAPTURE(type, length);
  constexpr std::array kKeys{60, 64, 67, 62};
  OneNode server(type);
  server.say({"mono 1"});
  for (std::size_t i = 0; i < kKeys.size(); ++i) server.say({fmt::format("note {} 90 {}", kKeys[i], length)}, 0.2 * i);
  const Samples sound = server.play_left(0.78);
  CHECK(server.voices() == 1);
  const double level = rms_db(between(sound, 0.1, 0.19));
  for (int step = 5; step < 76; ++step)
    REQUIRE(rms_db(between(sound, 0.01 * step, 0.01 * step + 0.015)) == Approx(level).margin(1));
  for (std::size_t i = 0; i < kKeys.size(); ++i) {
    CHECK(cents_from(kKeys[i], between(sound, 0.2 * i + 0.03, 0.2 * i + 0.18)) == Approx(0).margin(2));
  }
}

TEST_CASE("a mono phrase of partials outlasts its recording") {
  OneNode server("partials");
  server.say({"mono 1"});
  for (int second = 0; second < 7; ++second) server.say({fmt::format("note {} 90", 60 + second)}, second);
  const Samples sound = server.play_left(7);
  for (int step = 1; step < 140; ++step) {
    REQUIRE(rms_db(between(sound, 0.05 * step, 0.05 * (step + 1))) == Approx(rms_db(between(sound, 0.5, 1))).margin(1));
  }
}

TEST_CASE("in mono, a key has its own attack after a rest under the pedal, after a rebuild, and after a chord") {
  const Lines before = GENERATE(Lines{"mono 1", "sustain 1", "note 60 90 0.1"},
                                Lines{"mono 1", "note 60 90", "voices 8"}, Lines{"note 60 90", "note 63 90", "mono 1"});
  OneNode server("string", 1);
  server.say(before).play(1);
  const Samples sound = server.say({"note 67 90"}).play_left(0.3);
  CHECK(rms_db(sound) == Approx(rms_db(OneNode("string", 1).say({"note 67 90"}).play_left(0.3))).margin(1));
  CHECK(server.voices() == 1);
}

TEST_CASE("a mono string is not struck again") {
  const Samples held = OneNode("string", 1).say({"note 60 90"}).play_left(1.2);
  const Samples slid = OneNode("string", 1).say({"mono 1", "note 60 90"}).say({"note 62 90"}, 1).play_left(1.2);
  CHECK(cents_from(62, between(slid, 1.02, 1.2)) == Approx(0).margin(5));
  CHECK(rms_db(between(slid, 1, 1.2)) < rms_db(between(held, 0, 0.2)) - 6);
}

TEST_CASE("in mono, lifting a key goes back to the newest that is down, with that key's own values") {
  OneNode server("partials");
  server.say({"mono 1", "release 0.01", "note 60 90 id a alpha 1", "note 62 90", "note 64 90", "note 67 90 0.3"});
  CHECK(sounds(67, server.settled()));
  server.say({"note 62 0", "voice/a/bend -1"}).play(0.1);
  Samples sound = server.settled();
  CHECK((sounds(64, sound) && brightness_db(64, sound) < -30));
  sound = server.say({"note 64 0"}).settled();
  CHECK((sounds(59, sound) && brightness_db(59, sound) > -10));
  server.say({"voice/a/stop"}).play(0.1);
  CHECK(server.voices() == 0);
}

TEST_CASE("in mono, a key after a rest has its own attack and pitch, and ends the tail before it") {
  OneNode server("partials");
  server.say({"mono 1", "glide 1", "release 4", "note 60 90 0.1"}).play(0.2);
  const Samples sound = server.say({"note 67 90"}).settled();
  CHECK((sounds(67, sound) && !sounds(60, sound) && server.voices() == 1));
}

TEST_CASE("glide is the time that a pitch takes to arrive, in mono or from the key before") {
  const std::string mono = GENERATE("mono 1", "mono 0");
  OneNode server("tone");
  server.say({mono, "note 72 90"}).say({"glide 0.4", "note 84 90"}, 0.2).say({"note 72 0"}, 0.21);
  const Samples sound = server.play_left(0.8);
  CHECK(cents_from(81, between(sound, 0.49, 0.51)) == Approx(0).margin(15));
  CHECK(cents_from(84, between(sound, 0.61, 0.8)) == Approx(0).margin(1));
}

TEST_CASE("a scene brings back the keys under a mono drone") {
  OneNode server("tone");
  server.say({"mono 1", "note 60 90", "note 67 90", "/scene/save s", "/scene/load s"}).play(0.1);
  CHECK((sounds(67, server.settled()) && server.voices() == 1));
  CHECK(sounds(60, server.say({"note 67 0"}).settled()));
}

}  // namespace morph::test
