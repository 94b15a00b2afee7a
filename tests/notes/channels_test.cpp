// Placing notes and signals on two loudspeakers and on rings.
#include <fmt/core.h>
#include <catch2/catch.hpp>

#include <cmath>
#include <numbers>
#include <numeric>

#include "one_node.hpp"

namespace morph::test {

namespace {

using levels::rms_db;

// Each channel's share of the power.
std::vector<double> shares_of(const Channels& channels) {
  std::vector<double> shares;
  const double total = power_db(channels, 0, static_cast<double>(channels[0].size()) / kFixtureRate);
  for (const Samples& channel : channels) shares.push_back(std::pow(10, (rms_db(channel) - total) / 10));
  return shares;
}

auto near(const std::vector<double>& shares) { return Catch::Matchers::Approx(shares).margin(0.002); }

Samples sum_of(const Channels& channels) {
  Samples sum(channels[0].size());
  for (const Samples& channel : channels) std::ranges::transform(sum, channel, sum.begin(), std::plus());
  return sum;
}

// The largest fourth difference, which a click raises far more than a low note does.
float roughness(Samples sound) {
  for (int order = 0; order < 4; ++order) std::adjacent_difference(sound.begin(), sound.end(), sound.begin());
  return peak(std::span(sound).subspan(4800));
}

}  // namespace

TEST_CASE("pan is at equal power, between two loudspeakers or round a ring") {
  const std::string type = GENERATE("tone", "partials", "string");
  const auto [lines, shares] = GENERATE(table<Lines, std::vector<double>>({
      {{"note 60 90"}, {0.5, 0.5}},
      {{"pan -1", "note 60 90"}, {1, 0}},
      {{"pan -1", "note 60 90 pan 0.3333"}, {0.25, 0.75}},
      {{"pan 5", "note 60 90"}, {0, 1}},
      {{"spread 1", "note 24 90"}, {1, 0}},
      {{"spread 0.5", "note 84 90"}, {0.25, 0.75}},
      {{"spread 1", "note 24 90 pan 0"}, {0.5, 0.5}},
      {{"note 60 90"}, {1, 0, 0, 0}},
      {{"note 60 90 pan 0.75"}, {0, 0.5, 0.5, 0}},
      {{"note 60 90 pan -0.5"}, {0, 0, 0, 1}},
      {{"note 60 90 pan 3.75"}, {0.5, 0, 0, 0.5}},
  }));
  CAPTURE(type, lines);
  const Channels sound = OneNode(type, shares.size()).say(lines).play(0.1);
  CHECK_THAT(shares_of(sound), near(shares));
  CHECK(power_db(sound, 0, 0.1) == Approx(power_db(OneNode(type, 1).say(lines).play(0.1), 0, 0.1)).margin(0.05));
}

TEST_CASE("a tone's noise is where its note is, and without width is the same in both channels") {
  ServerFixture server;
  server.send(
      {"/graph/add n tone voice", "/node/n/channels 2", "/graph/connect n out", "/node/n/note 60 90 pan 0.3333"});
  Channels sound = server.run_all(0.2);
  for (float& sample : sound[0]) sample *= std::numbers::sqrt3_v<float>;
  CHECK(difference_db(sound[1], sound[0]) < -70);
}

TEST_CASE("a note that goes round a ring of eight keeps its power, with no clicks") {
  const std::string type = GENERATE("tone", "partials", "string");
  const Lines turn =
      GENERATE(Lines{"voice/a/pan 4 0.8"}, Lines{"pan/lfo 2.5 0 2 saw"}, Lines{"pan/path 2 0.4 0 0 loop"});
  CAPTURE(type, turn);
  const Channels still = OneNode(type, 1).say({"note 60 90 id a"}).play(0.8);
  const Channels ring = OneNode(type, 8).say({"note 60 90 id a"}).say(turn).play(0.8);
  for (int step = 1; step < 20; ++step) {
    CHECK(power_db(ring, 0.04 * step, 0.04 * (step + 1)) ==
          Approx(power_db(still, 0.04 * step, 0.04 * (step + 1))).margin(0.5));
  }
  for (const Samples& channel : ring) CHECK(roughness(channel) < roughness(still[0]) + 3e-4);
  for (const double share : shares_of(ring)) CHECK(share > 0.02);
}

TEST_CASE("a stream of places that wraps round a ring takes the short way") {
  const std::string address = GENERATE("pan", "voice/a/pan");
  OneNode server("partials", 8);
  server.say({"note 60 90 id a", address + " 1.95"}).play(0.1);
  CHECK(shares_of(server.say({address + " 0.05"}).play(0.05))[4] == Approx(0).margin(1e-9));
}

TEST_CASE("width and unison keep the level, part the channels, and lose little in mono") {
  const auto [type, lines] = GENERATE(table<std::string, Lines>({
      {"tone", {"width 1"}},
      {"partials", {"width 1"}},
      {"string", {"width 1"}},
      {"tone", {"unison 2"}},
      {"tone", {"unison 3", "detune 25"}},
      {"partials", {"unison 5"}},
      {"partials", {"unison 8", "width 1"}},
  }));
  const int pitch = GENERATE(45, 69);
  CAPTURE(type, lines, pitch);
  const Lines note{"alpha 1", fmt::format("note {} 90", pitch)};
  const Channels plain = OneNode(type).say(note).play(1);
  const Channels wide = OneNode(type).say(lines).say(note).play(1);
  CHECK(power_db(wide, 0, 1) == Approx(power_db(plain, 0, 1)).margin(1));
  CHECK(rms_db(sum_of(wide)) > rms_db(sum_of(plain)) - 3.5);
  CHECK(difference_db(wide[0], wide[1]) > -8);
  const Channels ring = OneNode(type, 8).say(lines).say(note).play(1);
  CHECK(power_db(ring, 0, 1) == Approx(power_db(plain, 0, 1)).margin(1));
}

TEST_CASE("a wide note reaches every loudspeaker of a ring of eight, and widens with no click") {
  const std::string type = GENERATE("tone", "partials");
  for (const double share : shares_of(OneNode(type, 8).say({"width 1", "note 48 90 alpha 1"}).play(0.2)))
    CHECK(share > 0.03);
  const Samples narrow = OneNode(type).say({"note 48 90"}).play_left(0.4);
  const Samples widened = OneNode(type).say({"note 48 90"}).say({"width 1"}, 0.2).say({"width 0"}, 0.3).play_left(0.4);
  CHECK(roughness(widened) < roughness(narrow) + 3e-4);
}

TEST_CASE("the outer copies of a unison lie detune cents from the note") {
  const Samples sound = OneNode("partials", 1).say({"unison 3", "detune 50", "note 81 90"}).play_left(0.5);
  const double middle = levels::level_db(sound, hz_of(81));
  for (const double pitch : {80.5, 81.5}) CHECK(levels::level_db(sound, hz_of(pitch)) == Approx(middle).margin(0.5));
  CHECK(levels::level_db(sound, hz_of(81.25)) < middle - 30);
}

TEST_CASE("pan balances a body's or a player's two sides, and turns a body's ring") {
  const auto [pan, shares] = GENERATE(table<std::string, std::vector<double>>({
      {"0", {0.8, 0.2}},
      {"-1", {1, 0}},
      {"0.3333", {4.0 / 7, 3.0 / 7}},
      {"0", {0.8, 0.2, 0, 0}},
      {"1.5", {0.2, 0, 0, 0.8}},
  }));
  OneNode server("body", shares.size());
  server.say({"mix 0", "pan " + pan, "/graph/connect in:1 n:1", "/graph/connect in:2 n:2"});
  CHECK_THAT(shares_of(server.run_all(0.05, steady(0.2F, 0.1F))), near(shares));
  const Channels centred = OneNode("player").say({"play"}).play(0.1);
  const Channels panned = OneNode("player").say({"pan " + pan, "play"}).play(0.1);
  CHECK(power_db(panned, 0, 0.1) == Approx(power_db(centred, 0, 0.1)).margin(0.01));
}

TEST_CASE("a connection to a whole node follows its channels, also through a scene, and one to a channel stays") {
  OneNode server("body", 4);
  const auto wires = [&] {
    std::string text;
    for (const std::string& line : server.ask("/list /graph")) {
      if (line.starts_with("/entry")) text += line.substr(line.find(" connect ") + 8);
    }
    return text;
  };
  server.say({"/graph/clear", "/graph/add n body", "/graph/connect in n -6", "/graph/connect n out:3"});
  CHECK(wires() == " in:1 n:1 -12.02 in:2 n:1 -12.02 n:1 out:3 0");
  server.say({"/scene/save s", "/scene/load s", "channels 2"}).play(0.05);
  CHECK(wires() == " in:1 n:1 -6 n:1 out:3 -6.02 in:2 n:2 -6 n:2 out:3 -6.02");
  server.say({"/graph/disconnect n:2 out:3", "channels 3"}).play(0.05);
  CHECK(wires() == " in:1 n:1 -6 n:1 out:3 -6.02 in:2 n:2 -6 in:1 n:3 -6");
}

TEST_CASE("a held note stays where it was heard when the channels change") {
  OneNode server("partials");
  server.say({"channels 1", "note 48 90"}).say({"channels 2"}, 0.2);
  const Channels changed = server.play(0.4);
  const Channels unchanged = OneNode("partials").say({"channels 1", "note 48 90"}).play(0.4);
  for (const std::size_t channel : {0, 1}) CHECK(difference_db(unchanged[channel], changed[channel]) < -100);

  const Channels folded = OneNode("partials").say({"note 48 90 pan 1"}).say({"channels 1"}, 0.2).play(0.4);
  CHECK(rms_db(levels::between(folded[0], 0.25, 0.4)) ==
        Approx(rms_db(levels::between(unchanged[0], 0.25, 0.4)) - 3).margin(0.1));
  CHECK(roughness(folded[1]) < roughness(unchanged[1]) + 3e-4);
}

TEST_CASE("a node's level and its followers hear all of its channels") {
  OneNode server("partials", 1);
  server
      .say({"/graph/add wood body", "/node/wood/alpha/follow level source n min -60 max -50", "channels 2",
            "note 60 90 pan 1"})
      .play(0.3);
  CHECK(server.ask("/get /node/wood/alpha") == Lines{"/value /node/wood/alpha 1"});
  CHECK_THAT(server.ask("/get /node/n/level").at(0),
             Catch::Matchers::StartsWith("/value /node/n/level -1") && !Catch::Matchers::EndsWith("-120"));
}

}  // namespace morph::test
