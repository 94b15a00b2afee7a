#include "engine/node/note_followers.hpp"

#include <algorithm>
#include <cmath>

namespace morph::node {

float NoteFollower::operator()(float played) const noexcept {
  return std::lerp(low, high, curve(std::clamp((played - min) / (max - min), 0.0F, 1.0F)));
}

void NoteFollowers::set(std::size_t key, const std::optional<NoteFollower>& follower, Frame now, Frame fade) noexcept {
  if (follower) {
    followers_[key] = *follower;
    keys_ |= key_bit(key);
  }
  const float share = follower ? 1 : 0;
  if (shares_[key].target() != share) shares_[key].move_to(share, now, fade);
}

void NoteFollowers::tidy(Frame now) noexcept {
  for (std::size_t key = 0; keys_ >> key != 0; ++key) {
    if (shares_[key].target() == 0 && !shares_[key].is_moving(now)) keys_ &= static_cast<KeySet>(~key_bit(key));
  }
}

KeySet NoteFollowers::keys_on_pressure() const noexcept {
  KeySet keys = 0;
  for (std::size_t key = 0; keys_ >> key != 0; ++key) {
    if (in_force(key) && followers_[key].source == NoteFollower::Source::kPressure) keys |= key_bit(key);
  }
  return keys;
}

float NoteFollowers::pressure_seconds(bool is_rise) const noexcept {
  const KeySet keys = keys_on_pressure();
  float seconds = 0;
  for (std::size_t key = 0; keys >> key != 0; ++key) {
    if ((keys & key_bit(key)) == 0) continue;
    seconds = std::max(seconds, is_rise ? followers_[key].attack_seconds : followers_[key].release_seconds);
  }
  return seconds;
}

}  // namespace morph::node
