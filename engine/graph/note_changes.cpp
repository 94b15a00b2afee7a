#include "engine/graph/note_changes.hpp"

#include <algorithm>

#include "engine/node/panning.hpp"

namespace morph::graph {

void change_values(node::Note& note, const NoteEvent& change, bool has_sounded, const Playing& playing) noexcept {
  const Frame now = playing.now;
  for (std::size_t key = 0; key < node::kMaxNoteKeys; ++key) {
    const std::optional<float> target = change.own[key];
    if (!target) continue;
    const node::GlidingValues::Value present = note.own.at(key, now);
    if (!note.own.is_moving(key, now)) {
      if (present.share == 1 && present.weighted == *target) continue;
      note.mark_moved(key == node::kPressureKey ? playing.followers.keys_on_pressure() : node::key_bit(key), now);
    }
    Frame length = change.length;
    if (change.only_smooths && key == node::kPressureKey) {
      length = std::max(length,
                        to_frames(playing.followers.pressure_seconds(*target > present.weighted), playing.sample_rate));
    }
    if (change.only_smooths && key == node::kPanKey && playing.is_ring && present.share == 1) {
      note.own.glide(key, node::nearest_turn(present.weighted, *target), now, 0);
    }
    note.own.glide(key, target, now, change.only_smooths && !has_sounded ? 0 : length, change.curve);
  }
}

void move_to_key(node::Note& note, const NoteEvent& from, const NoteEvent& to, bool has_sounded,
                 const Playing& playing) noexcept {
  const Frame now = playing.now;
  const Frame glide = has_sounded ? playing.glide : 0;
  const Frame smoothing = has_sounded ? to_frames(kGlideSeconds, playing.sample_rate) : 0;
  note.slide.move_to(to.pitch - note.pitch.value_or(0), now, glide);
  note.accent.move_to(to.velocity - note.velocity, now, smoothing);
  for (std::size_t key = 0; key < node::kMaxNoteKeys; ++key) {
    if (from.own[key] || to.own[key]) note.own.glide(key, to.own[key], now, key == node::kBendKey ? glide : smoothing);
  }
  note.mark_moved(node::key_bit(node::kBendKey), now);
}

}  // namespace morph::graph
