// For this folder's own use: the lines of Source::fingerprint.
#pragma once

#include <filesystem>
#include <string>

namespace morph::instruments {

// Changes when the file does, or when it comes, goes or is made readable.
[[nodiscard]] std::string fingerprint_of(const std::filesystem::path& file);

}  // namespace morph::instruments
