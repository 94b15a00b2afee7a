// What events do to a note that is already sounding. Audio thread.
#pragma once

#include "engine/graph/note_event.hpp"
#include "engine/node/note_followers.hpp"

namespace morph::graph {

// A node's settings at the frame of an event.
struct Playing {
  Frame now;
  double sample_rate;
  bool is_mono;
  Frame glide;  // From key to key.
  bool is_ring;
  const node::NoteFollowers& followers;
};

// For a kChange. A note that has yet to sound has no step to hide.
void change_values(node::Note& note, const NoteEvent& change, bool has_sounded, const Playing& playing) noexcept;

// Takes the note from the key that `from` started to that of `to`, with that key's own values.
void move_to_key(node::Note& note, const NoteEvent& from, const NoteEvent& to, bool has_sounded,
                 const Playing& playing) noexcept;

}  // namespace morph::graph
