#pragma once

#include <utility>
#include <vector>

#include "engine/graph/build.hpp"
#include "engine/graph/note_event.hpp"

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

  // No more notes than this are held at once; one more takes the place of the oldest. Any thread.
  [[nodiscard]] std::size_t limit() const noexcept { return limit_; }

  // New notes go to `current`.
  void handle(const NoteEvent& event, Build& current, Frame now) noexcept;

  // A note-off for every MIDI key that is down. Returns whether there was one.
  bool lift_midi_keys(Frame now) noexcept;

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

  void clear() noexcept { notes_.clear(); }

  [[nodiscard]] bool holds_any_in(const Build& build) const noexcept;

  // Adds the events that would start each drone again, oldest first. `events` has room for `limit()` more.
  void list_drones(const Switches& switches, std::vector<NoteEvent>& events) const noexcept;

 private:
  struct Held {
    node::Note note;
    Build* build;  // Null while it is suspended.
    Frame key_up_at;

    // Of a note whose key has yet to come up by itself. It counts from the note's first sound, which a flood of notes
    // can put off, so until then `key_up_at` is only the earliest that it can be.
    Frame length;

    std::uint32_t tag;
    bool is_midi;
    bool is_stolen = false;  // It is no longer held, but its ending still shapes the few milliseconds of its fade.

    [[nodiscard]] std::optional<Frame> age() const noexcept { return build ? build->player->age_of(note.id) : 0; }
    [[nodiscard]] bool is_held() const noexcept { return !is_stolen && age(); }
  };

  void start(const NoteEvent& event, Build& build, Frame now) noexcept;
  [[nodiscard]] bool is_named_by(const Held& held, const NoteEvent& event) const noexcept;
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
  std::size_t limit_;
  std::vector<Held> notes_;  // Oldest first. Those that have died away by themselves stay until room is needed.
  node::NoteId last_id_ = 0;
  Frame next_key_up_ = kNever;
  bool pedal_was_down_ = false;
  bool has_lengths_ending_ = false;  // In the present slice.
};

}  // namespace morph::graph
