// A slot's held notes and a node's voices, together.
#include <rapidcheck.h>

#include <catch2/catch.hpp>
#include <cmath>

#include "engine/graph/slot.hpp"
#include "engine/node/voices.hpp"
#include "tests/support/realtime_trap.hpp"

namespace morph::graph {
namespace {

using Kind = NoteEvent::Kind;

// Each note is a constant as high as its pitch: whole while it is held, and half for kTail frames after its release.
class Pipes final : public node::PolyphonicNode {
 public:
  static constexpr int kTail = 1000;
  static constexpr float kOwnPitch = 7;

  explicit Pipes(std::size_t limit) : PolyphonicNode(limit, 48000), pipes_(notes().capacity()) {}
  void process(const node::Block& block) noexcept override { notes().process(block); }

  std::size_t renders = 0;

 private:
  struct Pipe {
    float height = 0;
    int tail = -1;
  };

  void start(std::size_t voice, const node::NoteControls& controls) noexcept override {
    pipes_[voice] = {controls.note().pitch.value_or(kOwnPitch)};
  }

  void release(std::size_t voice) noexcept override { pipes_[voice] = {pipes_[voice].height / 2, kTail}; }

  bool render(std::size_t voice, const node::VoiceBlock& block) noexcept override {
    ++renders;
    Pipe& pipe = pipes_[voice];
    for (std::size_t at = 0; at < block.frames; ++at) {
      block.add(at, {&pipe.height, 1});
      if (--pipe.tail == 0) return false;
    }
    return true;
  }

  std::vector<Pipe> pipes_;
};

constexpr std::array kOrganRows{node::kSustainParameter, node::kVoicesParameter};
constexpr node::NodeType kOrganType{.parameters = kOrganRows, .plays_notes = true};

class Organ {
 public:
  explicit Organ(std::size_t limit, std::size_t period = 128)
      : build_(std::make_unique<Pipes>(limit), {}, {0}),
        slot(kOrganType, kOrganType.default_settings(), build_, 48000),
        period_(period) {}

  void note(float pitch, Frame length = 0) { handle({Kind::kNoteOn, pitch, 100, length}); }

  void handle(const NoteEvent& event) {
    const test::RealtimeTrap trap;
    slot.handle(event, now());
    violations += trap.violations();
  }

  std::vector<float> play(std::size_t frames) {
    std::vector<float> sound(frames);
    const test::RealtimeTrap trap;
    slot.glide(0, pedal, 0, {}, now());
    for (std::size_t done = 0; done < frames;) {
      const std::size_t count = std::min({frames - done, kMaxSlice - now_ % kMaxSlice, period_ - now_ % period_});
      slot.process(now(), count, *scratch_);
      std::copy_n(slot.output(0), count, &sound[done]);
      done += count;
      now_ += count;
    }
    violations += trap.violations();
    return sound;
  }

  [[nodiscard]] Frame now() const { return static_cast<Frame>(now_); }
  [[nodiscard]] std::size_t& renders() const { return static_cast<Pipes&>(*build_.node).renders; }

 private:
  Build build_;

 public:
  Slot slot;
  float pedal = 0;
  std::size_t violations = 0;

 private:
  std::unique_ptr<Scratch> scratch_ = std::make_unique<Scratch>();
  std::size_t period_;
  std::size_t now_ = 0;
};

TEST_CASE("a note with a length ends on its exact frame, and then costs nothing") {
  Organ organ(4, GENERATE(1, 37, 128));
  organ.note(60.5F, 301);
  const std::vector<float> sound = organ.play(2000);
  CHECK(sound[0] == 60.5F);
  CHECK(sound[300] == 60.5F);
  CHECK(sound[301] == 30.25F);
  CHECK(sound[300 + Pipes::kTail] == 30.25F);
  CHECK(sound[301 + Pipes::kTail] == 0);
  CHECK_FALSE(organ.slot.is_sounding());

  organ.renders() = 0;
  organ.play(1000);
  CHECK(organ.renders() == 0);
}

TEST_CASE("a note-off ends only the notes of its own pitch") {
  Organ organ(4);
  organ.note(60);
  organ.note(60.25F);
  organ.handle({Kind::kPlay});
  CHECK(organ.play(10).back() == 120.25F + Pipes::kOwnPitch);
  organ.handle({Kind::kNoteOff, 60});
  organ.handle({Kind::kNoteOff, 0});
  CHECK(organ.play(2000).back() == 60.25F + Pipes::kOwnPitch);
  CHECK(organ.slot.voices() == 2);
}

TEST_CASE("two notes of one pitch with different names are two notes") {
  Organ organ(4);
  organ.handle({.kind = Kind::kNoteOn, .pitch = 60, .velocity = 100, .name = NoteName("1")});
  organ.handle({.kind = Kind::kNoteOn, .pitch = 60, .velocity = 100, .name = NoteName("2")});
  organ.handle({.kind = Kind::kNoteOff, .name = NoteName("2")});
  organ.handle({.kind = Kind::kNoteOff, .pitch = 60, .name = NoteName("3")});
  CHECK(organ.play(2000).back() == 60);
}

TEST_CASE("a note that is taken up part way fades in over 10 ms") {
  Organ organ(4);
  organ.handle({.kind = Kind::kNoteOn, .pitch = 8, .velocity = 100, .from = node::Progress{}});
  const std::vector<float> sound = organ.play(600);
  CHECK(sound[0] == 0);
  CHECK(sound[240] == Approx(4));
  CHECK(sound[480] == 8);
}

TEST_CASE("the pedal holds notes that have ended, but not against a stop") {
  Organ organ(4);
  organ.pedal = 1;
  organ.note(10, 100);
  organ.note(20);
  organ.note(40);
  organ.handle({Kind::kNoteOff, 20});
  CHECK(organ.play(5000).back() == 70);
  organ.pedal = 0;
  CHECK(organ.play(5000).front() == 55);
  organ.pedal = 1;
  organ.handle({Kind::kStop});
  CHECK(organ.play(5000).front() == 20);
  CHECK_FALSE(organ.slot.is_sounding());
}

TEST_CASE("stealing takes a released note, then one on the pedal, then the oldest") {
  Organ organ(3);
  organ.note(1);
  organ.note(2);
  organ.note(4, 5);
  organ.play(10);
  organ.pedal = 1;
  organ.handle({Kind::kNoteOff, 2});
  organ.note(8);
  CHECK(organ.play(300).back() == 1 + 2 + 8);
  organ.note(16);
  CHECK(organ.play(300).back() == 1 + 8 + 16);
  organ.note(32);
  CHECK(organ.play(300).back() == 8 + 16 + 32);
}

TEST_CASE("a stolen note fades in 5 ms while the new one starts on time") {
  Organ organ(1);
  organ.note(1);
  organ.play(50);
  organ.note(2);
  const std::vector<float> sound = organ.play(300);
  CHECK(sound[0] == 3);
  CHECK(sound[120] == Approx(2.5));
  CHECK(sound[240] == 2);
}

TEST_CASE("shedding fades the released notes first, then the oldest, and frees their time") {
  Organ organ(64);
  organ.note(1);
  organ.note(2);
  organ.note(8, 5);
  organ.note(16);
  organ.play(10);
  organ.slot.shed_voices(0.5F, organ.now());
  CHECK(organ.slot.voices() == 2);
  const std::vector<float> sound = organ.play(300);
  CHECK(sound[0] == 1 + 2 + 4 + 16);
  CHECK(sound[120] == Approx(2.5 + 2 + 16));
  CHECK(sound[240] == 2 + 16);

  organ.slot.shed_voices(0, organ.now());
  CHECK(organ.slot.voices() == 2);
  organ.note(32);
  organ.slot.shed_voices(1, organ.now());
  CHECK(organ.play(300).back() == 0);
  CHECK_FALSE(organ.slot.is_sounding());
}

TEST_CASE("a flood of notes allocates nothing, cuts nothing off, and leaves the newest") {
  Organ organ(4);
  float before = 0;
  float worst_drop = 0;
  for (int frame = 0; frame < 5000; ++frame) {
    for (int i = 0; i < 10; ++i) organ.note(1);
    const float now = organ.play(1).front();
    worst_drop = std::max(worst_drop, before - now);
    before = now;
  }
  CHECK(worst_drop < 8 * 1.5F / 240);  // Every voice at the steepest point of its fade.
  for (const float pitch : {2.0F, 4.0F, 8.0F, 16.0F}) organ.note(pitch);
  CHECK(organ.play(1000).back() == 30);
  CHECK(organ.slot.voices() == 4);
  CHECK(organ.violations == 0);
}

TEST_CASE("any performance sounds the same at any period, and keeps to the limit") {
  CHECK(rc::check([] {
    const auto limit = *rc::gen::inRange<std::size_t>(1, 6);
    std::array organs{Organ(limit), Organ(limit, *rc::gen::inRange<std::size_t>(1, 100))};
    for (int step = 0; step < 80; ++step) {
      const NoteEvent event{
          *rc::gen::element(Kind::kNoteOn, Kind::kNoteOn, Kind::kNoteOn, Kind::kNoteOff, Kind::kPlay, Kind::kStop),
          static_cast<float>(*rc::gen::inRange(1, 6)), 100, *rc::gen::element<Frame>(0, 1, 77, 500)};
      const float pedal = *rc::gen::element(0.0F, 0.0F, 1.0F);
      const auto frames = *rc::gen::element<std::size_t>(0, 0, 1, 13, 90, 900);
      for (Organ& organ : organs) {
        organ.pedal = pedal;
        organ.handle(event);
        RC_ASSERT(organ.slot.voices() <= static_cast<int>(limit));
      }
      RC_ASSERT(organs[0].play(frames) == organs[1].play(frames));
    }
    RC_ASSERT(organs[0].violations == 0U);
  }));
}

}  // namespace
}  // namespace morph::graph
