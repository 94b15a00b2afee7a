#include "engine/instruments/format.hpp"

#include "engine/base/words.hpp"
#include "engine/files/input_file.hpp"

namespace morph::instruments {

std::optional<Format> format_of(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) return Format::kFolder;
  const std::string head = files::InputFile(path).read(0, 1 << 14);
  if (head.starts_with("RIFF") && head.size() >= 12 && head.compare(8, 4, "sfbk") == 0) return Format::kSoundFont;
  // SFZ has no mark of its own, and a file may hold nothing but includes.
  const bool has_region = head.find('\0') == std::string::npos && head.find("<region>") != std::string::npos;
  if (has_region || same_word(path.extension().string(), ".sfz")) return Format::kSfz;
  return {};
}

std::string_view describe(Format format) noexcept {
  if (format == Format::kFolder) return "a folder";
  return format == Format::kSfz ? "an SFZ instrument" : "a SoundFont";
}

}  // namespace morph::instruments
