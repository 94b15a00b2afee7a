#include "server/host/library.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/spelling.hpp"

namespace morph::server {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> real_folders(const std::vector<fs::path>& library) {
  std::error_code error;
  std::vector<fs::path> folders;
  for (const fs::path& folder : library) {
    if (fs::path real = fs::canonical(folder, error); !error) folders.push_back(std::move(real));
  }
  return folders;
}

// `path` with its links followed, if that lies in one of the folders.
std::optional<fs::path> resolve_within(const fs::path& path, const std::vector<fs::path>& folders) {
  std::error_code error;
  fs::path real = fs::weakly_canonical(path, error);
  if (error || std::ranges::none_of(folders, [&](const fs::path& any) { return is_inside(real, any); })) return {};
  return real;
}

// The answer for a path outside the library must not tell whether anything is there.
fs::path find_in_library(const std::string& name, const std::vector<fs::path>& library) {
  std::error_code error;
  const std::vector<fs::path> folders = real_folders(library);
  bool stays_inside = false;
  for (const fs::path& folder : folders) {
    const auto real = resolve_within(files::as_spelled_on_disk(folder / name), folders);
    if (!real) continue;
    // Past a missing part, weakly_canonical resolves no links.
    if (fs::canonical(*real, error) == *real) return *real;
    stays_inside = true;
  }
  if (stays_inside) throw Error(ErrorCode::kNotFound, "there is no file {} in the library", in_quotes(name));
  throw Error(ErrorCode::kDenied, "{} is outside the library folders, and a remote sender may read only there",
              in_quotes(name));
}

}  // namespace

bool is_inside(const fs::path& path, const fs::path& folder) {
  const fs::path relative = path.lexically_relative(folder);
  return !relative.empty() && *relative.begin() != "..";
}

std::optional<std::string> near_miss(const fs::path& missing) {
  constexpr std::size_t kMostFiles = 4096;
  std::error_code error;
  std::vector<std::string> names;
  for (fs::directory_iterator entry(missing.has_parent_path() ? missing.parent_path() : ".", error);
       !error && entry != fs::directory_iterator() && names.size() < kMostFiles; entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  std::ranges::sort(names);
  const std::vector<std::string_view> known(names.begin(), names.end());
  const auto nearest = nearest_word(missing.filename().string(), known);
  return nearest ? std::optional(std::string(*nearest)) : std::nullopt;
}

fs::path with_home(const std::string& name) {
  const char* home = std::getenv("HOME");
  return name.starts_with("~/") && home != nullptr ? fs::path(home) / name.substr(2) : fs::path(name);
}

fs::path find_file(const std::string& name, const FileSearch& search) {
  if (name.empty()) throw Error(ErrorCode::kBadArgument, "the file's name is empty");
  if (search.library_only) return find_in_library(name, search.library);

  std::error_code error;
  std::vector<fs::path> folders = search.library;
  folders.insert(search.own_folder ? folders.begin() : folders.end(), search.own_folder.value_or(fs::path()));

  std::string with_slashes = name;  // A score may have been typed on Windows.
  std::ranges::replace(with_slashes, '\\', '/');
  const fs::path path = with_home(with_slashes);
  if (path.is_absolute()) folders = {fs::path()};
  for (const fs::path& spelling : {fs::path(name), path}) {
    for (const fs::path& folder : folders) {
      fs::path file = files::as_spelled_on_disk(folder / spelling);
      // One that cannot be looked at is left to the reader, which says why.
      if (fs::status(file, error).type() != fs::file_type::not_found) return file;
    }
  }

  std::vector<std::string> places;
  std::string suggestion;
  for (const fs::path& folder : folders) {
    places.push_back(in_quotes(fs::weakly_canonical(fs::absolute(folder / ".", error), error).string()));
    const auto meant = suggestion.empty() ? near_miss(folder / path) : std::nullopt;
    if (meant) suggestion = fmt::format("; did you mean {}?", in_quotes(*meant));
  }
  if (std::ranges::any_of(name, [](unsigned char byte) { return byte >= 0x80; })) {
    suggestion += " (if its letters are garbled here, save the config or score as UTF-8)";
  }
  const std::string where = path.is_absolute() ? "" : fmt::format(" in {}", fmt::join(places, " or "));
  throw Error(ErrorCode::kNotFound, "there is no file {}{}{}", in_quotes(name), where, suggestion);
}

node::LoadedModel load_model(const node::NodeType& type, const std::string& file, node::LoadOptions options,
                             const FileSearch& search) {
  const fs::path path = find_file(file, search);
  for (const node::OptionSpec& spec : type.options) {
    if (spec.kind != node::OptionSpec::Kind::kFile) continue;
    if (const auto name = options.text(spec.name)) options.values[std::string(spec.name)] = find_file(*name, search);
  }
  if (!search.library_only) return type.load(path, options);
  return type.load(path, options, [folders = real_folders(search.library)](const fs::path& named) {
    return resolve_within(named, folders).has_value();
  });
}

}  // namespace morph::server
