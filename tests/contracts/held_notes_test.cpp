// A server and a simple model of a keyboard get the same random performance, and must always hold the same notes.
#include <rapidcheck.h>

#include <catch2/catch.hpp>

#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

// Every step of the performance takes this long, which is more than any fade or release.
constexpr double kStepSeconds = 0.03;

// From `low` up to `end`, evenly from the first trial on.
int pick(int low, int end) { return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, end)); }

// The sum of the velocities at each pitch.
using Chord = std::array<int, 8>;

// What the manual says of held notes.
struct Keyboard {
  static constexpr int kForEver = 1'000'000;

  struct Note {
    int pitch;
    int velocity;
    int key_steps;  // Until the key comes up.
    bool is_midi;
    int build;
    bool is_shed = false;
  };

  std::vector<Note> notes;  // Oldest first.
  int voices = 32;
  int build = 0;
  bool pedal = false;
  bool pedal_is_midi = false;
  bool hears_midi = true;

  [[nodiscard]] bool is_in_newest_build(const Note& note) const { return note.build == build && !note.is_shed; }
  [[nodiscard]] bool is_full() const {
    return std::ranges::count_if(notes, [&](const Note& note) { return is_in_newest_build(note); }) == voices;
  }
  [[nodiscard]] bool is_drone(const Note& note) const {
    return note.key_steps > kForEver / 2 ? !note.is_midi : pedal && !pedal_is_midi;
  }

  void press(int pitch, int velocity, int steps, bool is_midi) {
    if (is_full()) {
      notes.erase(std::ranges::min_element(notes, {}, [&](const Note& note) {
        return !is_in_newest_build(note) ? 2 : note.key_steps > 0 ? 1 : 0;
      }));
    }
    notes.push_back({pitch, velocity, steps, is_midi, build});
  }

  void lift(int pitch) {
    for (Note& note : notes) note.key_steps = note.pitch == pitch ? 0 : note.key_steps;
  }

  void let_midi_pedal_go() { pedal = pedal && !std::exchange(pedal_is_midi, false); }

  void keep_drones() {
    std::erase_if(notes, [&](const Note& note) { return !is_drone(note); });
    for (Note& note : notes) note.key_steps = note.key_steps > kForEver / 2 ? kForEver : 0;
  }

  void overload() {
    keep_drones();
    for (Note& note : notes) note.is_shed = true;
  }

  void have_time_to_spare() {
    const auto note = std::ranges::find(notes, true, &Note::is_shed);
    if (note == notes.end() || is_full()) return;
    note->is_shed = false;
    note->build = build;
  }

  // As a scene brings it back. Drones that do not fit the voices are in a build of their own.
  [[nodiscard]] Keyboard saved() const {
    Keyboard scene = *this;
    scene.keep_drones();
    scene.let_midi_pedal_go();
    for (Note& note : scene.notes) note = {note.pitch, note.velocity, note.key_steps, false, build};
    if (std::ssize(scene.notes) > voices) ++scene.build;
    return scene;
  }

  void step() {
    for (Note& note : notes) note.key_steps = std::max(note.key_steps - 1, 0);
    std::erase_if(notes, [&](const Note& note) { return note.key_steps == 0 && !pedal; });
  }

  [[nodiscard]] Chord chord() const {
    Chord sums{};
    for (const Note& note : notes) sums.at(note.pitch - 60) += note.is_shed ? 0 : note.velocity;
    return sums;
  }
};

class Performance {
 public:
  Performance() {
    server_.use_state_folder(state_.path());
    server_.send({"/graph/add n organ", "/graph/connect n out", "/midi/notes 1 n", "/scene/save x"});
    server_.run(kStepSeconds);
  }

  void step() {
    const int kind = pick(0, 40);
    if (kind < 24) {
      play(kind);
    } else {
      edit(kind);
    }
    keys_.step();
    const std::vector<Samples> heard = server_.run_all(kStepSeconds);
    server_.require_no_errors();
    Chord chord{};
    for (std::size_t i = 0; i < chord.size(); ++i) chord[i] = static_cast<int>(std::lround(heard[i].back() * 4096));
    RC_ASSERT(chord == keys_.chord());
  }

 private:
  void say(const std::string& line) {
    RC_LOG() << line << '\n';
    server_.send({line});
  }

  bool midi(int status, int first, int second) {
    RC_LOG() << "MIDI " << status << ' ' << first << ' ' << second << '\n';
    server_.send_midi(status, first, second);
    return keys_.hears_midi;
  }

  void play(int kind) {
    const int pitch = pick(60, 68);
    const int velocity = pick(1, 40);
    const bool down = pick(0, 2) == 1;
    if (kind < 6) {
      say(fmt::format("/node/n/note {} {}", pitch, velocity));
      keys_.press(pitch, velocity, Keyboard::kForEver, false);
    } else if (kind < 10) {
      const int steps = pick(1, 6);
      say(fmt::format("/node/n/note {} {} {}", pitch, velocity, steps * kStepSeconds - 0.027));
      keys_.press(pitch, velocity, steps, false);
    } else if (kind < 14) {
      if (midi(0x90, pitch, velocity)) keys_.press(pitch, velocity, Keyboard::kForEver, true);
    } else if (kind < 17) {
      say(fmt::format("/node/n/note {} 0", pitch));
      keys_.lift(pitch);
    } else if (kind < 20) {
      if (midi(0x80, pitch, 0)) keys_.lift(pitch);
    } else if (kind < 22) {
      say(fmt::format("/node/n/sustain {:d}", down));
      std::tie(keys_.pedal, keys_.pedal_is_midi) = std::pair(down, false);
    } else if (midi(0xb0, 64, down ? 127 : 0)) {
      std::tie(keys_.pedal, keys_.pedal_is_midi) = std::pair(down, true);
    }
  }

  void edit(int kind) {
    if (kind < 26) {
      // Loading a scene may bring back either chain, so the swap goes by way of a third.
      say("/node/n/models two");
      say(kind == 24 ? "/node/n/models zero one" : "/node/n/models one two zero");
      ++keys_.build;
    } else if (kind < 29) {
      const int voices = *rc::gen::element(1, 2, 3, 32);
      say(fmt::format("/node/n/voices {}", voices));
      keys_.build += std::exchange(keys_.voices, voices) != voices ? 1 : 0;
    } else if (kind == 29) {
      RC_LOG() << "overload\n";
      server_.engine().shed_voices(1);
      keys_.overload();
    } else if (kind < 33) {
      RC_LOG() << "time to spare\n";
      server_.engine().resume_drone();
      keys_.have_time_to_spare();
    } else if (kind == 33) {
      say("/server/panic");
      keys_.notes.clear();
      keys_.let_midi_pedal_go();
    } else if (kind == 34) {
      say(keys_.hears_midi ? "/midi/clear" : "/midi/notes 1 n");
      if (keys_.hears_midi) keys_.notes.clear();
      keys_.let_midi_pedal_go();
      keys_.hears_midi = !keys_.hears_midi;
    } else if (kind == 35) {
      RC_LOG() << "a change of rate\n";
      server_.change_rate(kFixtureRate);
      keys_ = keys_.saved();
    } else {
      if (kind != 39) say("/scene/save x");
      if (kind != 39) scene_ = keys_.saved();
      if (kind != 36) say("/scene/load x");
      if (kind != 36) keys_ = scene_;
    }
  }

  TempFolder state_;
  ServerFixture server_{256, {}, 9};
  Keyboard keys_;
  Keyboard scene_;
};

}  // namespace

TEST_CASE("the notes that are held are those of a simple model, and a scene brings back the drones among them") {
  CHECK(rc::check([] {
    Performance performance;
    for (int step = 0; step < 60; ++step) performance.step();
  }));
}

}  // namespace morph::test
