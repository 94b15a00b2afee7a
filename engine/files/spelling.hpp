// Unicode has two ways to write an accented letter, which look the same and which Linux takes for different names.
// Keyboards type one, and files copied from a Mac often carry the other.
#pragma once

#include <filesystem>
#include <string>

namespace morph::files {

// `path`, with each part that does not exist respelled, if it exists with its accents written the other way.
[[nodiscard]] std::filesystem::path as_spelled_on_disk(const std::filesystem::path& path);

// The same for all names that differ only in letter case, or in how their accents are written.
[[nodiscard]] std::string folded_name(const std::string& name);

}  // namespace morph::files
