#pragma once

#include "engine/files/mono_recording.hpp"

namespace morph::node {

// Like files::read_mono, for a type that needs the pitch. Two microphones half a period apart cancel the odd harmonics
// and leave the octave above; one channel is then taken, with a warning. Loaders.
[[nodiscard]] files::MonoRecording read_note(const files::Recording& recording);

}  // namespace morph::node
