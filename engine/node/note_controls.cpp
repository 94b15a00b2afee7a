#include "engine/node/note_controls.hpp"

#include <cmath>

namespace morph::node {

float NoteControls::operator[](std::size_t row) const noexcept {
  const float of_node = block_.parameters[row][offset_];
  const auto key = block_.map.key_of(row);
  return key ? own(*key, of_node) : of_node;
}

float NoteControls::alpha_plus(std::size_t offset_row) const noexcept {
  return std::clamp(alpha() + (*this)[offset_row], block_.map.alpha().min, block_.map.alpha().max);
}

float NoteControls::pan() const noexcept {
  constexpr float kKeysToEachSide = 36;
  const float side = std::clamp((played(NoteFollower::Source::kKey) - Note::kMiddleC) / kKeysToEachSide, -1.0F, 1.0F);
  return own(kPanKey, of_node(Role::kPan) + of_node(Role::kSpread) * side);
}

float NoteControls::work_out(std::size_t key, float otherwise) const noexcept {
  if (const float share = block_.followers.share(key, then_); share > 0) {
    const NoteFollower& follower = block_.followers[key];
    otherwise = std::lerp(otherwise, follower(played(follower.source)), share);
  }
  return note_.own.at(key, then_).in_place_of(otherwise);
}

float NoteControls::own_share(std::size_t key) const noexcept {
  if (!has_own(key_bit(key))) return 0;
  return 1 - (1 - note_.own.at(key, then_).share) * (1 - block_.followers.share(key, then_));
}

float NoteControls::played(NoteFollower::Source source) const noexcept {
  if (source == NoteFollower::Source::kVelocity) return note_.velocity + note_.accent.at(then_);
  if (source == NoteFollower::Source::kKey) return note_.pitch.value_or(Note::kMiddleC) + note_.slide.at(then_);
  return pressure();
}

}  // namespace morph::node
