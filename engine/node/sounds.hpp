#pragma once

#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "engine/files/recording.hpp"
#include "engine/node/load_options.hpp"

namespace morph::node {

// What a type analyses to make a model. It does not need to know where they came from.
struct Sounds {
  std::vector<files::Recording> recordings;  // At least one.

  // Those that load options of the kind kFile name, by option.
  std::map<std::string, files::Recording, std::less<>> by_option;
};

// The part of a recording that the options `channel`, `start` and `end` choose.
[[nodiscard]] files::Selection selection_of(const LoadOptions& options);

// The sounds that `file` and the options name. Loaders.
[[nodiscard]] Sounds open_sounds(const std::filesystem::path& file, const LoadOptions& options,
                                 std::span<const OptionSpec> table);

}  // namespace morph::node
