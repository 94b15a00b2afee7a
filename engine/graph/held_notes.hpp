#pragma once

#include <utility>
#include <vector>

#include "engine/graph/build.hpp"
#include "engine/graph/covered_keys.hpp"
#include "engine/graph/note_changes.hpp"

namespace morph::graph {

// The one record of which notes a node holds, by key or by pedal, across all its builds. It tells each build when to
// start, release and fade out a note, and scenes ask it what is playing. Made on the control thread, with all its
// memory; audio thread from then on.
//
// A drone is a note that would sound for ever with nobody touching a MIDI key or pedal. A drone that has to give up its
// voice for want of time or room is suspended: it is still held, and comes back.
class HeldNotes {
 public:
  // The node's switches, on which it depends whether a note is a drone.
  struct Switches {
    bool pedal = false;  // Down, and not by MIDI.
    bool loop = false;
    bool hold = false;
  };

  HeldNotes(const node::NodeType& type, double sample_rate);

  // Any thread.
  [[nodiscard]] std::size_t most_drones() const noexcept { return limit_ == 0 ? 0 : limit_ + CoveredKeys::kMost; }

  // New notes go to `current`.
  void handle(const NoteEvent& event, Build& current, const Playing& playing) noexcept;

  // The middle pedal: it holds the notes whose keys are down as it is pressed.
  void set_sostenuto(bool is_down, Frame now) noexcept;

  // In mono, once the sounding key is up: takes the voice back to one that is still down. For keys that come up by
  // themselves it must be called now and then, at frames that do not depend on the period.
  void uncover_key(const Playing& playing) noexcept;
  [[nodiscard]] bool has_covered_keys() const noexcept { return !covered_.keys().empty(); }

  // Before each slice: releases the notes whose keys are up, or come up within it, unless the pedal is down.
  void release_due(Frame start, std::size_t frames, bool pedal) noexcept {
    if (next_key_up_ < start + static_cast<Frame>(frames) || pedal != pedal_was_down_) release(start, frames, pedal);
  }

  // After each slice: takes note of the keys that came up by themselves within it.
  void finish_slice(Frame end) noexcept {
    if (std::exchange(has_lengths_ending_, false)) check_lengths(end);
  }

  // Notes that `next` has taken over from `previous` are its own from now on.
  void follow_take_over(const Build& previous, Build& next) noexcept;

  // Frees one of a build's voices, the one that will be missed least. A drone is suspended.
  void shed_one(Build& build, const Switches& switches, Frame now) noexcept;

  // For a build that has to go: suspends its drones and forgets its other notes.
  void evict(const Build& build, const Switches& switches) noexcept;

  // Brings the oldest suspended drone back on `current`, if that has a voice for it. Returns whether it did.
  bool resume_one(Build& current) noexcept;

  void clear() noexcept;

  [[nodiscard]] bool holds_any_in(const Build& build) const noexcept;

  // Adds the events that would start each drone again, oldest first. `events` has room for `most_drones()` more.
  void list_drones(const Switches& switches, std::vector<NoteEvent>& events) const noexcept;

 private:
  struct Held {
    NoteEvent start;  // With its own values as they were last given.
    node::NoteId id;
    Build* build;  // Null while it is suspended.
    Frame key_up_at;

    // Of a note whose key has yet to come up by itself. It counts from the note's first sound, which a flood of notes
    // can put off, so until then `key_up_at` is only the earliest that it can be.
    Frame length;

    Frame legato_frames;      // In mono, how long it waits after its key for the next one. Otherwise 0.
    bool is_latched = false;  // By the sostenuto pedal.
    bool is_stopped = false;  // No pedal holds it.
    bool is_stolen = false;   // It is no longer held, but its ending still shapes the few milliseconds of its fade.

    [[nodiscard]] std::optional<Frame> age() const noexcept { return build ? build->player->age_of(id) : 0; }
    [[nodiscard]] bool is_held() const noexcept { return !is_stolen && age(); }
    [[nodiscard]] bool is_mono() const noexcept { return legato_frames > 0; }
    [[nodiscard]] Frame ends_at() const noexcept { return key_up_at == kNever ? kNever : key_up_at + legato_frames; }
    [[nodiscard]] bool is_sustained(bool pedal) const noexcept { return (pedal || is_latched) && !is_stopped; }
    [[nodiscard]] node::Note note() const noexcept;
  };

  void start(const NoteEvent& event, Build& build, const Playing& playing) noexcept;
  [[nodiscard]] bool play_legato(const NoteEvent& event, const Build& current, const Playing& playing) noexcept;
  void take_key(Held& held, const CoveredKeys::Key& key, const Playing& playing) noexcept;
  [[nodiscard]] std::optional<float> pitch_to_glide_from(Frame now) const noexcept;
  void apply(const NoteEvent& event, const Playing& playing) noexcept;
  void release(Frame start, std::size_t frames, bool pedal) noexcept;
  void check_lengths(Frame end) noexcept;
  void forget_released(Frame end) noexcept;
  void make_room(Frame now) noexcept;
  [[nodiscard]] Held* least_missed(const Build* in_build, Frame now) noexcept;
  static void steal(Held& held) noexcept;
  static void suspend(Held& held) noexcept;
  [[nodiscard]] bool is_drone(const Held& held, const Switches& switches) const noexcept;

  const node::NodeType& type_;
  Frame play_frames_;
  std::size_t limit_;        // No more notes than this are held at once; one more takes the place of the oldest.
  std::vector<Held> notes_;  // Oldest first. Those that have died away by themselves stay until room is needed.
  CoveredKeys covered_;
  node::NoteId last_id_ = 0;
  Frame next_key_up_ = kNever;
  bool pedal_was_down_ = false;
  bool sostenuto_is_down_ = false;
  bool has_lengths_ending_ = false;  // In the present slice.
};

}  // namespace morph::graph
