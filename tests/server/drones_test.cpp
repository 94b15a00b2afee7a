// What is held stays held, and what has ended stays ended, through swaps, rebuilds, overload and scenes.
#include <catch2/catch.hpp>
#include <complex>
#include <numbers>

#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

// A server whose tone node holds A3, 220 Hz.
class Drone : public ServerFixture {
 public:
  Drone() {
    use_state_folder(state_.path());
    say({"/graph/add n tone reed voice", "/graph/connect n out", "/midi/notes 1 n", "/node/n/note 57 90"}, 0.5);
  }

  void say(const Lines& lines, double seconds = 0.1) {
    send(lines);
    run(seconds);
    require_no_errors();
  }

  void save_and_load() {
    say({"/scene/save x"});
    say({"/server/panic"});
    say({"/scene/load x"}, 0.3);
  }

  [[nodiscard]] std::string saved() const { return read_bytes(state_ / "x.yaml"); }

  // Of each frequency, in dBFS over the next fifth of a second.
  std::vector<double> levels_db(const std::vector<double>& frequencies) {
    const Samples sound = run(0.2);
    const double rate = engine().format().sample_rate;
    std::vector<double> levels;
    for (const double hz : frequencies) {
      std::complex<double> sum;
      for (std::size_t i = 0; i < sound.size(); ++i) {
        const double turn = 2 * std::numbers::pi * static_cast<double>(i);
        sum += std::polar(1 - std::cos(turn / static_cast<double>(sound.size())), turn * hz / rate) * double{sound[i]};
      }
      levels.push_back(20 * std::log10(2 * std::abs(sum) / static_cast<double>(sound.size()) + 1e-12));
    }
    return levels;
  }

  bool sounds(double hz = 220) { return levels_db({hz}).front() > -55; }

  std::vector<double> timbre() { return levels_db({220, 440, 660, 880, 1100}); }

 private:
  TempFolder state_;
};

double timbre_distance_db(const std::vector<double>& a, const std::vector<double>& b) {
  double most = 0;
  for (std::size_t i = 0; i < a.size(); ++i) most = std::max(most, std::abs(a[i] - b[i]));
  return most;
}

}  // namespace

TEST_CASE("a scene brings back a drone that is still sounding") {
  Drone drone;
  drone.say(GENERATE(Lines{"/node/n/models brass bowed"}, Lines{"/node/n/voices 48"}, Lines{"/node/n/note 57 70 0.2"},
                     Lines{"/node/n/sustain 1", "/node/n/note 57 0"}));
  drone.save_and_load();
  drone.run(2);
  CHECK(drone.sounds());
  CHECK(drone.engine().voices() == 1);
}

TEST_CASE("a drone on the pedal comes back on the pedal, and ends when that lifts") {
  Drone drone;
  drone.say({"/node/n/sustain 1", "/node/n/note 57 0"});
  drone.save_and_load();
  drone.say({"/node/n/sustain 0"}, 2);
  CHECK(drone.engine().voices() == 0);
}

TEST_CASE("weights and alpha reach a note that an earlier build holds") {
  Drone drone;
  Drone never_rebuilt;
  drone.say({"/node/n/voices 48"});
  never_rebuilt.run(0.1);
  const std::vector<double> before = drone.timbre();
  never_rebuilt.run(0.2);
  for (const char* line : {"/node/n/weights 0 1", "/node/n/alpha 0"}) {
    drone.say({line});
    never_rebuilt.say({line});
    const std::vector<double> after = drone.timbre();
    CHECK(timbre_distance_db(after, never_rebuilt.timbre()) < 0.01);
    CHECK((timbre_distance_db(after, before) > 6) == (line == std::string("/node/n/weights 0 1")));
  }
}

TEST_CASE("a drone outlives a swap of models and then a change of rate") {
  Drone drone;
  drone.say({"/node/n/models brass bowed"});
  drone.change_rate(44100);
  drone.run(1);
  CHECK(drone.sounds());
}

TEST_CASE("a held note plays on through any number of swaps, each with a note of its own") {
  Drone drone;
  const int swaps = GENERATE(3, 20);
  for (int swap = 1; swap <= swaps; ++swap) {
    drone.say(
        {swap % 2 == 1 ? "/node/n/models voice" : "/node/n/models reed", fmt::format("/node/n/note {} 30", 70 + swap)},
        0.03);
  }
  CHECK(drone.sounds());
  CHECK(drone.engine().voices() == swaps + 1);
  drone.say({"/node/n/note 57 0"}, 2);
  CHECK_FALSE(drone.sounds());
}

TEST_CASE("a drone that is shed under overload is saved meanwhile, and comes back") {
  Drone drone;
  drone.engine().shed_voices(1);
  drone.say({"/scene/save x"});
  CHECK_FALSE(drone.sounds());
  CHECK_THAT(drone.saved(), Catch::Contains("/node/n/note 57 90"));
  drone.engine().resume_drone();
  CHECK(drone.sounds());
}

TEST_CASE("a note that was stolen, or ended by MIDI, stays ended in a scene") {
  Drone drone;
  if (GENERATE(true, false)) {
    drone.say({"/node/n/stop", "/node/n/voices 2", "/node/n/note 57 90", "/node/n/note 72 90 0.05"});
    drone.say({"/node/n/note 73 90 1", "/node/n/note 74 90 1"});
  } else {
    drone.send_midi(0x80, 57, 0);
  }
  drone.say({"/node/n/note 76 90"});
  drone.save_and_load();
  CHECK_FALSE(drone.sounds());
  CHECK(drone.engine().voices() == 1);
}

TEST_CASE("a note under hold comes back with the timbre that it was frozen at") {
  Drone drone;
  drone.say({"/node/n/stop"}, 2);
  // A plucked note grows duller as it rings, so the moment shows.
  drone.say({GENERATE("/node/n/models pluck", "/node/n/models reed"), "/node/n/note 57 90"}, 0.5);
  drone.say({"/node/n/hold 1"});
  const std::vector<double> frozen = drone.timbre();
  drone.save_and_load();
  CHECK(timbre_distance_db(drone.timbre(), frozen) < 0.3);

  const std::string first = drone.saved();
  drone.say({"/scene/save x"});
  CHECK(drone.saved() == first);
}

TEST_CASE("once MIDI has moved alpha, a rebuild does not bring the weights back") {
  Drone drone;
  drone.say({"/midi/control 1 1 n alpha", "/node/n/weights 0 1"});
  drone.send_midi(0xb0, 1, 10);
  drone.run(0.1);
  drone.say({"/node/n/voices 16", "/scene/save x"});
  CHECK(drone.ask("/get /node/n/weights") == Lines{"/value /node/n/weights"});
  CHECK_THAT(drone.saved(), !Catch::Contains("weights"));
}

TEST_CASE("a MIDI key that comes up during a crossfade is released, and one that goes down plays the new scene alone") {
  Drone drone;
  drone.say({"/node/n/stop", "/scene/save x"}, 2);
  drone.send_midi(0x90, 69, 100);
  drone.run(0.1);
  drone.say({"/scene/load x 6"});
  CHECK(drone.sounds(440));
  drone.send_midi(0x80, 69, 0);
  drone.run(2);
  CHECK(drone.engine().voices() == 0);
  drone.send_midi(0x90, 69, 100);
  drone.run(0.1);
  CHECK(drone.engine().voices() == 1);
}

TEST_CASE("a MIDI pedal and wheel come to rest when nothing listens to them, at a panic, and in a scene") {
  Drone drone;
  drone.send_midi(0xb0, 64, 127);
  drone.send_midi(0xe0, 127, 127);
  drone.run(0.1);
  REQUIRE(drone.ask("/get /node/n/bend") == Lines{"/value /node/n/bend 2"});
  drone.say(GENERATE(Lines{"/midi/clear"}, Lines{"/server/panic"}, Lines{"/scene/save x", "/scene/load x"}));
  CHECK(drone.ask("/get /node/n/bend") == Lines{"/value /node/n/bend 0"});
  CHECK(drone.ask("/get /node/n/sustain") == Lines{"/value /node/n/sustain 0"});
  drone.say({"/node/n/note 57 0", "/node/n/note 60 90 0.1"}, 2);
  CHECK(drone.engine().voices() == 0);
}

TEST_CASE("a pedal and a bend that OSC has set outlast the MIDI mappings") {
  Drone drone;
  drone.send_midi(0xe0, 127, 127);
  drone.run(0.1);
  drone.say({"/node/n/bend -1", "/node/n/sustain 1", "/midi/clear"});
  drone.save_and_load();
  CHECK(drone.ask("/get /node/n/bend") == Lines{"/value /node/n/bend -1"});
  CHECK(drone.ask("/get /node/n/sustain") == Lines{"/value /node/n/sustain 1"});
}

}  // namespace morph::test
