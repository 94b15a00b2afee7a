#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "engine/modulation/ramp.hpp"
#include "engine/node/note_values.hpp"

namespace morph::node {

// Given by the engine. Within one node, a later note has a higher one.
using NoteId = std::uint64_t;

// How far a note has got, in the terms that NodeType::progress_keys names.
using Progress = std::array<float, 3>;

struct Note {
  static constexpr float kUsualVelocity = 80;
  static constexpr float kMiddleC = 60;

  NoteId id = 0;
  std::optional<float> pitch;       // MIDI, with fractions. None for `play`, which takes the sound's own.
  float velocity = kUsualVelocity;  // Over 0, up to 127.
  std::optional<Progress> from;     // It fades in at that point, and has no attack.
  bool is_separate = false;         // It has a name or an MPE channel, and so takes no other note's place.

  // The rest may change while it sounds, and is read through NoteControls.
  modulation::Ramp slide;   // Semitones, on the way from one key to another.
  modulation::Ramp accent;  // How much harder the key that it has gone to was struck.
  Frame moved_at = -1;      // When something last started to move from rest,
  KeySet moved = 0;         // and what. A slide counts as a bend, and pressure as whatever follows it.
  GlidingValues own;

  void mark_moved(KeySet keys, Frame now) noexcept {
    moved = static_cast<KeySet>((moved_at == now ? moved : 0) | keys);
    moved_at = now;
  }
};

// The side of a node that sounds notes. It knows nothing of keys or pedals: the engine keeps track of those, and says
// when each note starts and ends. A call with an id that is not sounding does nothing. Audio thread.
class NotePlayer {
 public:
  virtual ~NotePlayer() = default;

  // The engine frees a voice first, if there is none.
  [[nodiscard]] virtual bool has_free_voice() const noexcept = 0;
  virtual void start_note(const Note& note) noexcept = 0;

  // For the engine to glide its values, or to move it to another key. Null once it has died away.
  [[nodiscard]] virtual Note* find_note(NoteId id) noexcept = 0;

  // Begins the note's natural ending, once it has sounded for `after` more frames. kNever takes that back, if the
  // ending has yet to begin.
  virtual void release_note(NoteId id, Frame after) noexcept = 0;

  // Both free a voice at once, and fade its sound within a few milliseconds. The second takes the oldest note that has
  // been released, and returns whether there was one.
  virtual void fade_out_note(NoteId id) noexcept = 0;
  virtual bool fade_out_tail() noexcept = 0;

  // The same for every note, and for whatever else rings.
  virtual void fade_out_all() noexcept = 0;

  // The frames for which a note has sounded. Nothing once it has died away.
  [[nodiscard]] virtual std::optional<Frame> age_of(NoteId id) const noexcept = 0;

  [[nodiscard]] virtual std::optional<Progress> progress_of(NoteId /*id*/) const noexcept { return std::nullopt; }
};

}  // namespace morph::node
