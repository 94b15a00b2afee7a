// The models and files that a command line names as its sources. Both functions throw Error.
#pragma once

#include <string>
#include <vector>

#include "clients/cli/settings.hpp"

namespace morph::cli {

// A file, or else the name of a built-in model. Prints any warnings.
[[nodiscard]] node::ModelPtr open_model(const node::NodeType& type, const std::string& name, const Settings& settings);

// Refuses an `output` that is one of the files that it is made from.
void refuse_to_replace(const std::vector<std::string>& sources, const std::string& output);

// A folder, an SFZ file, a SoundFont or a General MIDI name. Only a tone takes those.
[[nodiscard]] bool names_instrument(const std::string& name);

}  // namespace morph::cli
