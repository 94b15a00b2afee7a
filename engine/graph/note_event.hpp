#pragma once

#include <cstdint>
#include <optional>

#include "engine/node/note.hpp"

namespace morph::graph {

// Something that a performer does to a node. It lands just before the first frame of the next slice.
struct NoteEvent {
  enum class Kind {
    kNoteOn,
    kNoteOff,  // The key comes up: of the note with that tag, or with no tag, of every note of that pitch.
    kPlay,     // Once, at the sound's own pitch and length.
    kStop,     // Releases every note, whatever the pedal does.
    kChange,   // Gives the note with that tag new values of its own.
  };

  Kind kind = Kind::kPlay;
  float pitch = 0;        // MIDI, with fractions.
  float velocity = 0;     // Over 0, up to 127. 0 gives a kPlay the usual one.
  Frame length = 0;       // The key comes up by itself after this many frames; 0 waits for a kNoteOff.
  std::uint32_t tag = 0;  // Lets later events name this note alone; 0 is none.
  bool is_midi = false;
  node::NoteValues own;
  std::optional<node::Progress> from;

  [[nodiscard]] bool starts_note() const noexcept { return kind == Kind::kNoteOn || kind == Kind::kPlay; }
};

}  // namespace morph::graph
