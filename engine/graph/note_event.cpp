#include "engine/graph/note_event.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "engine/base/hash.hpp"

namespace morph::graph {

NoteName::NoteName(std::string_view text) noexcept {
  if (text.size() < letters_.size()) {
    std::ranges::copy(text, letters_.begin());
    return;
  }
  letters_.front() = '~';
  std::to_chars(&letters_[1], &letters_.back(), stable_hash(text), 36);
}

bool NoteEvent::means(const NoteEvent& start, bool any_ends_play) const noexcept {
  constexpr float kSamePitch = 0.002F;  // One that went through text or another program's arithmetic is still found.
  if (!name.empty()) return start.name == name || (name.text() == NoteName::kAny && !start.name.empty());
  if (reach && (!start.name.empty() || (*reach & channel_bit(start.channel)) == 0)) return false;
  if (kind == Kind::kStop || pitch == kAnyPitch) return true;
  if (start.kind == Kind::kPlay) return any_ends_play && kind == Kind::kNoteOff && start.name.empty();
  return std::abs(start.pitch - pitch) < kSamePitch;
}

}  // namespace morph::graph
