#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/files/recording.hpp"
#include "engine/instruments/instrument.hpp"
#include "engine/node/load_options.hpp"

namespace morph::node {

// What a type analyses to make a model. It does not need to know where they came from.
struct Sounds {
  std::vector<files::Recording> recordings;  // At least one, unless there is an instrument.

  // Those that load options of the kind kFile name, by option.
  std::map<std::string, files::Recording, std::less<>> by_option;

  // A folder, an SFZ file or a SoundFont. Only a type that `takes_instruments` is given one.
  std::optional<instruments::Source> instrument;

  std::vector<std::string> warnings;  // About options that do not apply. NodeType::load passes them on.
};

// The part of a recording that the options `channel`, `start` and `end` choose.
[[nodiscard]] files::Selection selection_of(const LoadOptions& options);

// The sounds that `file` and the options name. `may_read` is asked about each file that an instrument names. Loaders.
[[nodiscard]] Sounds open_sounds(const std::filesystem::path& file, const LoadOptions& options,
                                 std::span<const OptionSpec> table, const instruments::ReadGuard& may_read = {});

}  // namespace morph::node
