#pragma once

#include "engine/node/block.hpp"

namespace morph::node {

// The parameters as one note has them at one frame of a slice: its own value of each, or else the one that a follower
// gives it, or else the node's. A view that costs nothing to make. Audio thread.
class NoteControls {
 public:
  // A voice that works some frames in advance gives their number as `ahead`. The note's own glides are read there; the
  // node's parameters are not yet known that far.
  NoteControls(const Block& block, const Note& note, std::size_t offset, Frame ahead = 0) noexcept
      : block_(block),
        note_(note),
        offset_(offset),
        now_(block.start + static_cast<Frame>(offset)),
        then_(now_ + ahead) {}

  [[nodiscard]] const Note& note() const noexcept { return note_; }
  [[nodiscard]] const Block& block() const noexcept { return block_; }
  [[nodiscard]] Frame now() const noexcept { return now_; }

  // Any row of the type's table but gain and bend.
  [[nodiscard]] float operator[](std::size_t row) const noexcept;

  [[nodiscard]] float alpha() const noexcept { return own(kAlphaKey, block_.alpha(offset_)); }
  [[nodiscard]] float alpha_plus(std::size_t offset_row) const noexcept;

  // The node's weights apply only as far as the note has no alpha of its own.
  [[nodiscard]] Blend blend(Place place) const noexcept {
    return block_.chain.blend(place, now_, own_share(kAlphaKey));
  }
  [[nodiscard]] Blend blend(float alpha) const noexcept { return blend(block_.chain.locate(alpha)); }

  // Semitones from the note's pitch, to add to the node's `bend`: its own, and its slide to another key.
  [[nodiscard]] float own_bend() const noexcept { return own(kBendKey, 0) + note_.slide.at(then_); }
  [[nodiscard]] float own_gain_db() const noexcept { return own(kGainKey, 0); }
  [[nodiscard]] float pressure() const noexcept { return note_.own.at(kPressureKey, then_).weighted; }

  // With `spread`, unless the note has a place of its own.
  [[nodiscard]] float pan() const noexcept;

  // The node's value of the row with that role, or 0 if the type has none.
  [[nodiscard]] float of_node(Role role) const noexcept {
    const auto row = block_.map.row_of(role);
    return row ? block_.parameters[*row][offset_] : 0;
  }

  // Whether any of `keys` may differ from the node's value.
  [[nodiscard]] bool has_own(KeySet keys) const noexcept {
    return ((note_.own.keys() | block_.followers.keys()) & keys) != 0;
  }

  // Whether something other than the note's place and gain starts to move at this very frame.
  [[nodiscard]] bool starts_to_move() const noexcept {
    return note_.moved_at == now_ && (note_.moved & ~(key_bit(kGainKey) | key_bit(kPanKey))) != 0;
  }

 private:
  [[nodiscard]] float own(std::size_t key, float otherwise) const noexcept {
    return has_own(key_bit(key)) ? work_out(key, otherwise) : otherwise;
  }
  [[nodiscard]] float work_out(std::size_t key, float otherwise) const noexcept;
  [[nodiscard]] float own_share(std::size_t key) const noexcept;
  [[nodiscard]] float played(NoteFollower::Source source) const noexcept;

  const Block& block_;
  const Note& note_;
  std::size_t offset_;
  Frame now_;
  Frame then_;
};

}  // namespace morph::node
