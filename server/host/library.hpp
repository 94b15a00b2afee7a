// Finds and loads the files that messages name. Loaders.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/node/node_type.hpp"

namespace morph::server {

// Where one sender's files are looked for.
struct FileSearch {
  std::optional<std::filesystem::path> own_folder;  // Tried first. Without one, the working folder is tried last.
  std::vector<std::filesystem::path> library;
  bool library_only = false;
};

// `name` with a leading ~/ spelled out.
[[nodiscard]] std::filesystem::path with_home(const std::string& name);

// Both paths are free of links and of "..".
[[nodiscard]] bool is_inside(const std::filesystem::path& path, const std::filesystem::path& folder);

// The name in the same folder that `missing` is most likely a slip for.
[[nodiscard]] std::optional<std::string> near_miss(const std::filesystem::path& missing);

// Throws `not_found`, with the places tried and any near miss, or `denied`.
[[nodiscard]] std::filesystem::path find_file(const std::string& name, const FileSearch& search);

// Looks up `file` and any files among the options, then loads. What an instrument names is held to `search` too.
[[nodiscard]] node::LoadedModel load_model(const node::NodeType& type, const std::string& file,
                                           node::LoadOptions options, const FileSearch& search);

}  // namespace morph::server
