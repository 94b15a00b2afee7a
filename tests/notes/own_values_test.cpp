// A note's own values, given with it, glided later, or taken from how it is played.
#include <fmt/core.h>
#include <catch2/catch.hpp>

#include <cmath>
#include <random>

#include "one_node.hpp"
#include "server/host/memory.hpp"
#include "server/host/registry.hpp"

namespace morph::test {

using levels::between;
using levels::rms_db;

TEST_CASE("two notes of one pitch, at two alphas and panned apart, each sound as that note does alone") {
  const std::string type = GENERATE("tone", "partials", "string");
  CAPTURE(type);
  const Lines both{"note 60 90 id a alpha 0 pan -1", "note 60 90 id b alpha 1 pan 1"};
  const Channels together = OneNode(type).say({"alpha 0.4"}).say(both).play(0.5);
  CHECK(difference_db(OneNode(type).say({"pan -1", "note 60 90"}).play(0.5)[0], together[0]) < -60);
  CHECK(difference_db(OneNode(type).say({"pan 1", "alpha 1", "note 60 90"}).play(0.5)[1], together[1]) < -60);
  CHECK(difference_db(together[0], together[1]) > -6);

  const std::string change = GENERATE("voice/b/bend 3", "voice/b/stop", "voice/b/alpha 0.2 0.1", "note 60 0 id b");
  const Channels changed = OneNode(type).say({"alpha 0.4"}).say(both).say({change}, 0.2).play(0.5);
  CHECK(changed[0] == together[0]);
  CHECK(changed[1] != together[1]);
}

TEST_CASE("every note key does for one note what the parameter does for the node") {
  const auto [type, key] = GENERATE(table<std::string, std::string>({
      {"tone", "alpha_offset_envelope 0.6"},
      {"tone", "formant 5"},
      {"tone", "tilt -4"},
      {"tone", "bend 2"},
      {"tone", "gain -7"},
      {"partials", "bend -3"},
      {"partials", "pan 0.3"},
      {"string", "alpha_offset_exciter 1"},
      {"string", "alpha_offset_string 1"},
      {"string", "alpha_offset_plate 1"},
      {"string", "bend 1"},
      {"player", "gain -7"},
      {"player", "pan 0.3"},
  }));
  CAPTURE(type, key);
  const Samples own = OneNode(type).say({"note 62 90 " + key}).play_left(0.2);
  CHECK(difference_db(OneNode(type).say({key, "note 62 90"}).play_left(0.2), own) < -60);
  CHECK(difference_db(OneNode(type).say({"note 62 90"}).play_left(0.2), own) > -30);
}

TEST_CASE("a note's own bend and gain add to the node's") {
  const std::string type = GENERATE("tone", "partials");
  const Samples plain = OneNode(type).say({"note 60 90"}).settled();
  const Samples both = OneNode(type).say({"bend 2", "gain -6", "note 60 90 bend 5 gain -6"}).settled();
  CHECK(cents_from(67, both) == Approx(0).margin(1));
  CHECK(rms_db(both) == Approx(rms_db(plain) - 12).margin(0.2));
}

TEST_CASE("a glide starts from the node's value if the note had none, and the note then stays its own") {
  OneNode server("tone");
  const auto brightness_at = [](const char* alpha) {
    return brightness_db(60, OneNode("tone").say({alpha, "note 60 90"}).settled());
  };
  server.say({"alpha 0.2", "note 60 90 id a"}).say({"voice/a/alpha 1 0.8"}, 0.1).say({"alpha 0"}, 0.95);
  const Samples sound = server.play_left(1.2);
  CHECK(brightness_db(60, between(sound, 0.45, 0.55)) == Approx(brightness_at("alpha 0.6")).margin(0.5));
  CHECK(brightness_db(60, between(sound, 1, 1.2)) == Approx(brightness_at("alpha 1")).margin(0.5));
}

TEST_CASE("a change of a note's alpha or bend starts on its sample, with no click") {
  const std::string type = GENERATE("tone", "partials", "string");
  const std::string change = GENERATE("voice/a/bend 2", "voice/a/alpha 1");
  CAPTURE(type, change);
  constexpr std::size_t kFrame = 4801 + 37;
  const Samples plain = OneNode(type).say({"note 60 90 id a alpha 0.2"}).play_left(0.2);
  const Samples changed =
      OneNode(type).say({"note 60 90 id a alpha 0.2"}).say({change}, kFrame / kFixtureRate).play_left(0.2);
  CHECK(first_difference(plain, changed) >= kFrame);
  CHECK(first_difference(plain, changed) <= kFrame + 1);
  CHECK(std::abs(changed[kFrame + 2] - plain[kFrame + 2]) < 1e-3);
}

TEST_CASE("a note's own alpha stands in for the node's weights") {
  const Samples own = OneNode("partials").say({"weights 1 0", "note 60 90 alpha 1"}).play_left(0.1);
  CHECK(own == OneNode("partials").say({"alpha 1", "note 60 90"}).play_left(0.1));
}

TEST_CASE("an id names one note at a time, and one that has ended is passed over") {
  OneNode server("partials");
  const std::string id = GENERATE("a", "7", "a-name-that-is-longer-than-most");
  server.say({"release 0.01", "note 60 90 id " + id, "note 64 90 id " + id, "note 67 90 id " + id + "2"});
  Samples sound = server.settled();
  CHECK((!sounds(60, sound) && sounds(64, sound) && sounds(67, sound)));
  sound = server.say({"sustain 1", "voice/" + id + "/stop"}).settled();
  CHECK((!sounds(64, sound) && sounds(67, sound)));
  sound = server.say({"voice/" + id + "/bend 1", "voice/nobody/stop", "/node/*/voice/*/bend 2"}).settled();
  CHECK((sounds(69, sound) && server.voices() == 1));
}

TEST_CASE("on a player, notes with ids play side by side, and others still take each other's place") {
  OneNode server("player");
  const Samples sound =
      server.say({"note 60 127 id a", "note 64 127 id b bend 1", "note 67 127", "note 70 127"}).settled();
  CHECK((sounds(60, sound) && sounds(65, sound) && !sounds(67, sound) && sounds(70, sound)));
}

TEST_CASE("more strings with their own alpha than there are plates all sound, in tune") {
  OneNode server("string", 1);
  for (int key = 0; key < 12; ++key) server.say({fmt::format("note {} 90 alpha {}", 72 + key, key % 2)});
  const Samples sound = server.play_left(0.4);
  for (int key = 0; key < 12; ++key) CHECK(levels::level_db(sound, hz_of(72 + key)) > -50);
}

TEST_CASE("follow gives each note its own value, from its velocity, its key or its pressure") {
  const auto [follow, note, alpha] = GENERATE(table<std::string, std::string, std::string>({
      {"velocity", "60 127", "1"},
      {"velocity", "60 64", "0.5"},
      {"velocity min 40 max 100 low 1 high 0", "60 20", "1"},
      {"key", "64.5 90", "0.5"},
      {"key min 48 max 72 curve smooth", "54 90", "0.15625"},
      {"pressure", "60 90 pressure 0.25", "0.25"},
      {"pressure low 0.5", "60 90", "0.5"},
      {"velocity", "60 127 alpha 0.25", "0.25"},
  }));
  CAPTURE(follow, note);
  const std::string type = GENERATE("tone", "partials", "string");
  const Samples followed = OneNode(type).say({"alpha 0.8", "alpha/follow " + follow, "note " + note}).play_left(0.1);
  CHECK(difference_db(OneNode(type).say({"alpha " + alpha, "note " + note}).play_left(0.1), followed) < -60);
}

TEST_CASE("setting alpha ends its following of notes, while gain goes on following until it is stopped") {
  OneNode server("partials");
  const Samples plain = OneNode("partials").say({"note 60 64"}).settled();
  server.say({"alpha/follow velocity", "gain/follow velocity low -12 high 0", "note 60 64"}).play(0.1);
  Samples sound = server.say({"alpha 0", "gain -6"}).settled();
  CHECK(brightness_db(60, sound) == Approx(brightness_db(60, plain)).margin(0.5));
  CHECK(rms_db(sound) == Approx(rms_db(plain) - 12).margin(0.3));
  CHECK(rms_db(server.say({"gain/stop"}).settled()) == Approx(rms_db(plain) - 6).margin(0.3));
}

TEST_CASE("a scene brings back followers, and drones with their ids and values") {
  OneNode server("tone");
  server
      .say({"alpha/follow pressure", "note 60 90 id the-left-hand-drone pan -1 pressure 1", "note 67 90 id b pan 1",
            "voice/b/bend 1"})
      .play(0.1);
  server.say({"/scene/save s", "/graph/clear"}).play(0.1);
  server.say({"/scene/load s"}).play(0.1);
  Channels sound = server.play(0.2);
  CHECK((sounds(60, sound[0]) && !sounds(68, sound[0]) && sounds(68, sound[1])));
  CHECK(brightness_db(60, sound[0]) > -10);
  CHECK(brightness_db(68, sound[1]) < -30);
  server.say({"voice/the-left-hand-drone/stop"}).play(0.5);
  CHECK(server.voices() == 1);
}

TEST_CASE("a bad key refuses that note alone, and names the cause") {
  const auto [type, line, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"partials", "note 60 90 alfa 1", "did you mean \"alpha\""},
      {"partials", "note 60 90 1 formant 3", "a partials note has no key \"formant\""},
      {"player", "note 60 90 alpha 1", "a player note has no key \"alpha\""},
      {"partials", "note 60 90 release 1", "share one release"},
      {"partials", "note 60 90 pan nan", "NaN"},
      {"partials", "note 60 90 id a pan", "the value of pan is missing"},
      {"partials", "note 60 90 1 2", "too many arguments"},
      {"partials", "note 60 90 id a/b", "cannot be a note's id"},
      {"partials", "voice/x/tilt 1", "has no key \"tilt\""},
      {"partials", "voice/x/bend nan", "NaN"},
      {"partials", "voice/x 1", "/voice/ID/KEY"},
      {"partials", "window/follow velocity", "these can: gain, bend, pan, alpha"},
      {"partials", "alpha/follow key source in:1", "takes no source"},
      {"partials", "channels 65", "over the limit of 64"},
  }));
  OneNode server(type);
  server.say({"note 72 90 id x"}).play(0.01);
  CHECK_THAT(server.ask("/node/n/" + line).at(0), Catch::Matchers::Contains(cause));
  CHECK((sounds(72, server.settled()) && server.voices() == 1));
}

TEST_CASE("ids that are never stopped take no memory") {
  OneNode server("partials");
  int id = 0;
  const auto play_many = [&] {
    for (int round = 0; round < 20; ++round) {
      for (int note = 0; note < 100; ++note) server.say({fmt::format("note 60 1 id a-long-name-for-note-{}", ++id)});
      server.play(0.003);
    }
    return server::memory_in_use();
  };
  const std::size_t before = play_many();
  CHECK(play_many() < before + 4096);
}

TEST_CASE("notes with their own values and places give the same samples at any period") {
  const node::NodeType& type = server::type_named(GENERATE("tone", "partials", "string", "player"));
  const bool is_mono = GENERATE(false, true);
  CAPTURE(type.name, is_mono);
  const auto render = [&](std::size_t period) {
    OneNode server(std::string(type.name), type.is_morph() ? 3 : 2, period);
    server.say({fmt::format("mono {:d}", is_mono), "glide 0.01", "spread 0.5", "pan/lfo 3 0 2 saw",
                "gain/follow pressure low -9"});
    if (type.is_morph()) server.say({"width/path 0 0.05 1 0.05 0 0.05 loop"});
    std::mt19937 random(5);
    for (int frame = 0; frame < 20000; frame += static_cast<int>(random() % 900)) {
      const unsigned id = random() % 4;
      const std::array<std::string, 5> lines{
          fmt::format("note {} 90 0.0{}", 50 + random() % 20, 1 + random() % 9),
          fmt::format("note {} 90 id {}", 50 + random() % 20, id),
          fmt::format("voice/{}/{} 0.{}", id, type.is_morph() ? "alpha" : "pan", random() % 10),
          fmt::format("voice/{}/{} 0.{} 0.03", id, random() % 2 == 0 ? "bend" : "pressure", random() % 10),
          fmt::format("voice/{}/stop", id)};
      server.say({lines.at(random() % lines.size())}, frame / kFixtureRate);
    }
    return server.play(0.5);
  };
  const Channels usual = render(256);
  CHECK(peak(usual[1]) > 0.01);
  const Channels other = render(37);
  for (std::size_t channel = 0; channel < usual.size(); ++channel)
    CHECK(first_difference(usual[channel], other[channel]) == usual[channel].size());
}

TEST_CASE("Tidal's events pass over the parameters that they never set") {
  const std::string words =
      " pan 1 attack 2 release 3 width 1 channels 1 detune 50 unison 3 mono 1 glide 1 tilt 9 id x";
  const auto render = [](const std::string& more) {
    return OneNode("tone").say({"/dirt/play s n n 0 sustain 0.1" + more}).play(0.3);
  };
  CHECK(render(words) == render(""));
}

}  // namespace morph::test
