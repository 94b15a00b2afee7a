#include <catch2/catch.hpp>

#include <csignal>
#include <random>
#include <thread>

#include "server/host/registry.hpp"
#include "tests/live/trials.hpp"
#include "tests/support/random_edits.hpp"

namespace morph::test {

TEST_CASE("20 restarts of JACK", "[restarts]") {
  const TempFolder folder;
  std::optional<JackServer> jack(std::in_place, 256);
  Morphd morphd({"-c", source_path("configs/demo.yaml")});
  morphd.say({"/graph/disconnect wood out", "/graph/disconnect band out", "/graph/add low tone bowed reed brass",
              "/graph/add middle tone voice bowed", "/graph/add high tone reed voice"});
  morphd.say(drone_lines(folder));

  constexpr std::array kRates{48000, 44100, 44100, 96000, 48000};
  std::vector<Footprint> footprints;
  double slowest = 0;
  double worst_cents = 0;
  for (std::size_t round = 0; round < 20; ++round) {
    const int rate = kRates[round % kRates.size()];
    jack->process.stop(round % 4 == 3 ? SIGTERM : SIGKILL);
    const double start = seconds_now();
    jack.emplace(256, rate);
    wait_until("the sound", [&] {
      return morphd.say({"/get /server/{jack,rate}"}) ==
                 Words{"/value /server/jack 1", fmt::format("/value /server/rate {}", rate)} &&
             are_connected("morphd:out_1", "system:playback_1");
    });
    slowest = std::max(slowest, seconds_now() - start);
    worst_cents = std::max(worst_cents, std::abs(1200 * std::log2(heard_hz(rate) / 440)));
    footprints.push_back(footprint_of(morphd.process));
  }
  const Footprint& early = footprints[2 * kRates.size() - 1];
  const Footprint& late = footprints.back();
  fmt::print("From jackd's start to sound: at most {:.2f} s, and within {:.3f} cents\n", slowest, worst_cents);
  for (const Footprint& footprint : {footprints[kRates.size() - 1], early, late}) {
    fmt::print("  {:.2f} MB and {:.0f} MB of JACK's, {} descriptors, {} threads\n", footprint.own_mb, footprint.jack_mb,
               footprint.descriptors, footprint.threads);
  }
  CHECK(slowest < 2);
  CHECK(worst_cents < 0.1);
  CHECK(late.own_mb < 1.02 * early.own_mb);
  CHECK(late.jack_mb < 1.02 * early.jack_mb);
  CHECK(late.descriptors == footprints.front().descriptors);
  CHECK(late.threads == footprints.front().threads);
}

TEST_CASE("20 changes of PipeWire's rate under a heavy graph", "[restarts]") {
  const TempFolder folder;
  const Words environment = pipewire_environment(folder);
  const auto run = [&](Words command) { return Process(std::move(command), environment).wait() == 0; };
  const Process pipewire({"pipewire"}, environment);
  Morphd morphd({}, environment, {"pw-jack"});
  morphd.say(drone_lines(folder));
  for (int i = 0; i < 150; ++i) {
    morphd.say({fmt::format("/graph/add b{} body", i), fmt::format("/graph/connect drone b{}", i),
                fmt::format("/graph/connect b{} out -60", i)});
  }
  wait_until("a link", [&] { return run({"pw-link", "morphd:out_1", "morphd:in_2"}); });
  for (int round = 0; round < 20; ++round) {
    const std::string rate = round % 2 == 0 ? "44100" : "48000";
    REQUIRE(run({"pw-metadata", "-n", "settings", "0", "clock.force-rate", rate}));
    morphd.wait_for_value("/server/rate", rate);
    morphd.wait_for_value("/server/jack", "1");
    std::this_thread::sleep_for(std::chrono::milliseconds(300));
  }
  CHECK(morphd.process.stop(SIGTERM) == 0);
}

TEST_CASE("200 kills during saves", "[kills]") {
  JackServer::use_name();
  const TempFolder state;
  std::mt19937 random(1);
  std::array<int, 2> found{};
  for (int round = 0; round < 200; ++round) {
    ++found.at(kill_while_saving(state, std::uniform_real_distribution(0.0, 0.1)(random)));
  }
  const auto models = std::distance(std::filesystem::directory_iterator(state / "models"), {});
  fmt::print("The one scene was whole {} times and the other {}; {} model files are left\n", found[0], found[1],
             models);
  CHECK(std::min(found[0], found[1]) > 0);
  CHECK(models <= 2);
}

TEST_CASE("30 minutes of edits, loads, notes and scenes", "[live]") {
  constexpr int kSpans = 6;
  constexpr double kSpanSeconds = 300;
  const JackServer jack(256);
  const TempFolder folder;
  Morphd morphd({"--state-dir", folder / "state", "-c", folder.write("hall.yaml", "autosave: 5")});
  std::vector<RandomEdits> performers;
  for (const node::NodeType* type : server::node_types()) performers.emplace_back(*type, folder.path(), 3);

  std::vector<Footprint> medians;
  std::size_t messages = 0;
  for (int span = 0, round = 0; span < kSpans; ++span) {
    std::vector<Footprint> footprints;
    for (const double end = seconds_now() + kSpanSeconds; seconds_now() < end; ++round) {
      Words lines = round % 50 == 49 ? Words{"/scene/save now", "/scene/load now 0.5"} : Words();
      for (RandomEdits& performer : performers) std::ranges::copy(performer.next_lines(4), std::back_inserter(lines));
      for (const std::string& reply : morphd.say(lines)) REQUIRE_THAT(reply, !Catch::Matchers::StartsWith("/error"));
      messages += lines.size();
      std::this_thread::sleep_for(std::chrono::milliseconds(300));
      footprints.push_back(footprint_of(morphd.process));
    }
    std::ranges::sort(footprints, {}, &Footprint::own_mb);
    medians.push_back(footprints[footprints.size() / 2]);
    fmt::print("Minute {:2}: median {:.2f} MB, at most {:.2f}; {} descriptors; {} messages\n", 5 * (span + 1),
               medians.back().own_mb, footprints.back().own_mb, medians.back().descriptors, messages);
    std::fflush(stdout);
  }
  fmt::print("{}\n", morphd.say({"/server/status"}).at(0));
  for (const Footprint& median : std::span(medians).subspan(2))
    CHECK(median.own_mb == Approx(medians[1].own_mb).epsilon(0.05));
  CHECK(morphd.say({"/get /server/faults"}) == Words{"/value /server/faults 0"});
  CHECK(morphd.process.stop(SIGTERM) == 0);
}

}  // namespace morph::test
