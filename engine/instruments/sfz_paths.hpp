// For this folder's own use: finds the files that an SFZ names. Throws Error.
#pragma once

#include <map>

#include "engine/instruments/instrument.hpp"
#include "engine/instruments/sfz_text.hpp"

namespace morph::instruments {

// Most libraries are written on Windows or a Mac, where the letter case of a path does not matter.
class SfzPaths {
 public:
  SfzPaths(const std::filesystem::path& sfz_file, ReadGuard may_read);

  // `name` is relative to the main file, also in an included one. What is returned need not exist.
  [[nodiscard]] std::filesystem::path find(std::string name, const SfzPlace& place);

 private:
  [[nodiscard]] std::filesystem::path entry_of(const std::filesystem::path& folder, const std::filesystem::path& name);

  std::filesystem::path folder_;
  ReadGuard may_read_;
  std::map<std::filesystem::path, std::map<std::string, std::string>> listings_;  // Entries by their folded names.
};

}  // namespace morph::instruments
