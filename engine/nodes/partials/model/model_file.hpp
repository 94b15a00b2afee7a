// The saved form of a partials model: its tracks and tuning. Throws Error. Never on the audio thread.
#pragma once

#include <filesystem>

#include "engine/nodes/partials/analysis/analysis.hpp"

namespace morph::files {
class Archive;
}

namespace morph::partials {

inline constexpr unsigned kFormatVersion = 1;

void save_analysis(const Analysis& analysis, const std::filesystem::path& file);
[[nodiscard]] Analysis read_analysis(const files::Archive& archive);

}  // namespace morph::partials
