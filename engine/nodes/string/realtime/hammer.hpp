#pragma once

#include <span>

#include "engine/nodes/string/realtime/keyboard.hpp"
#include "engine/nodes/string/realtime/string_modes.hpp"

namespace morph::string {

// A contact that would last longer is cut off here.
inline constexpr double kLongestContactSeconds = 0.04;

struct Contact {
  std::size_t frames = 0;  // Of bridge force.
  double seconds = 0;      // Until the hammer's force ended.
};

// Plays a whole blow or pluck on a silent, tuned string (Hikichi and Osaka 2001, eqs. 4 and 7), and leaves the string
// as the hammer left it. `bridge_force` gets the force in newtons up to then, and its size limits the contact.
// Audio thread.
//
// It has to be done in one go, ahead of the sound: a pluck lets go at a share of the time that the hammer would have
// stayed, and the level of the note is known only once the hammer has left.
Contact strike(const Hammer& hammer, const KeyString& key, double sample_rate, StringModes& modes,
               std::span<float> bridge_force) noexcept;

}  // namespace morph::string
