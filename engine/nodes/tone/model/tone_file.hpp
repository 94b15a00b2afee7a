// The saved form of a tone. Throws Error.
#pragma once

#include <string>

#include "engine/files/archive.hpp"
#include "engine/nodes/tone/model/tone_model.hpp"

namespace morph::tone {

// One note is still saved in the first version, which every release reads.
inline constexpr std::uint32_t kNoteFormat = 1;
inline constexpr std::uint32_t kInstrumentFormat = 2;

// All of a model but its three large tables: `levels`, `detunes` and `noise`. Each field's name starts with `prefix`.
void put_outline(files::ArchiveWriter& archive, const std::string& prefix, const ToneModel& model);
[[nodiscard]] ToneModel read_outline(const files::Archive& archive, const std::string& prefix);

}  // namespace morph::tone
