#include "engine/instruments/sfz_paths.hpp"

#include <algorithm>

#include "engine/files/spelling.hpp"
#include "engine/instruments/read_guard.hpp"

namespace morph::instruments {

namespace fs = std::filesystem;

SfzPaths::SfzPaths(const fs::path& sfz_file, ReadGuard may_read) : may_read_(std::move(may_read)) {
  std::error_code ignored;
  folder_ = fs::weakly_canonical(fs::absolute(sfz_file, ignored), ignored).parent_path();
}

fs::path SfzPaths::find(std::string name, const SfzPlace& place) {
  std::ranges::replace(name, '\\', '/');
  fs::path wanted = (folder_ / name).lexically_normal();
  // Asked before anything is looked up, so that the answer does not tell what lies outside.
  check_access(may_read_, wanted, name, place.text());
  std::error_code ignored;
  if (fs::exists(wanted, ignored)) return wanted;
  fs::path found;
  for (const fs::path& part : wanted) found = entry_of(found, part);
  check_access(may_read_, found, name, place.text());
  return found;
}

fs::path SfzPaths::entry_of(const fs::path& folder, const fs::path& name) {
  std::error_code error;
  if (fs::exists(folder / name, error) || !fs::is_directory(folder, error)) return folder / name;
  const auto [listing, is_new] = listings_.try_emplace(folder);
  if (is_new) {
    for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
         entry.increment(error)) {
      const std::string actual = entry->path().filename();
      std::string& kept = listing->second[files::folded_name(actual)];
      kept = std::max(kept, actual);  // So that the order of the listing does not matter.
    }
  }
  const auto match = listing->second.find(files::folded_name(name));
  return folder / (match == listing->second.end() ? name : fs::path(match->second));
}

}  // namespace morph::instruments
