// Generated tones, so that the node plays with no files.
#pragma once

#include <array>
#include <string_view>

#include "engine/nodes/tone/model/tone_model.hpp"

namespace morph::tone {

inline constexpr std::array<std::string_view, 6> kBuiltInNames{"brass", "bowed", "reed", "voice", "pluck", "bell"};

// Synthesises the note and analyses it like any recording. Throws Error for another name.
[[nodiscard]] ToneModel built_in_tone(std::string_view name);

}  // namespace morph::tone
