// The built-in `gm-` models: analysed from a SoundFont when first used, and cached on disk. Loaders.
#pragma once

#include <filesystem>
#include <string>

#include "engine/node/node_type.hpp"

namespace morph::server {

struct GeneralMidiFiles {
  std::filesystem::path soundfont;     // If it is empty, the system's.
  std::filesystem::path cache_folder;  // It may be empty, missing or read-only, which only costs time.

  bool operator==(const GeneralMidiFiles&) const = default;
};

// Throws Error.
[[nodiscard]] node::ModelPtr general_midi_model(const node::NodeType& type, const std::string& name,
                                                const GeneralMidiFiles& files);

}  // namespace morph::server
