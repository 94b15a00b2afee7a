// The syntax of SFZ: headers, opcodes, comments, #define and #include. Throws Error. Never on the audio thread.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace morph::instruments {

inline constexpr std::size_t kMaxSfzIncludeDepth = 16;
inline constexpr std::size_t kMaxSfzBytes = 16 << 20;  // With every #include and #define spelled out.

struct SfzFile {
  std::string name;  // The same however the file is reached, so that a loop shows.
  std::string text;  // As files::read_text gives it.
};

struct SfzPlace {
  std::shared_ptr<const SfzFile> file;
  int line = 0;

  [[nodiscard]] std::string text() const;
};

// Players pass over what they cannot read, and so libraries ship with slips. The first few are kept, as warnings.
class SfzWarnings {
 public:
  void add(const SfzPlace& place, std::string_view fault);
  [[nodiscard]] std::vector<std::string> all() const;

 private:
  std::vector<std::string> first_;
  std::size_t count_ = 0;
};

// Gives the file that an #include names, or null if it is missing.
using SfzIncluder = std::function<std::shared_ptr<const SfzFile>(const std::string& name, const SfzPlace& place)>;

// Names come in lower case, and values with their variables replaced.
struct SfzListener {
  std::function<void(const std::string& name, const SfzPlace& place)> header;
  std::function<void(const std::string& name, const std::string& value, const SfzPlace& place)> opcode;
};

void parse_sfz(const std::shared_ptr<const SfzFile>& file, const SfzIncluder& include, const SfzListener& listener,
               SfzWarnings& warnings);

}  // namespace morph::instruments
