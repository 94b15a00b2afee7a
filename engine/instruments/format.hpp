// Tells an instrument from a single recording. Never on the audio thread.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

namespace morph::instruments {

enum class Format { kFolder, kSfz, kSoundFont };

// None for any other file. Throws Error if it cannot be read.
[[nodiscard]] std::optional<Format> format_of(const std::filesystem::path& path);

// For messages: "a folder".
[[nodiscard]] std::string_view describe(Format format) noexcept;

}  // namespace morph::instruments
