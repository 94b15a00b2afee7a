// Tones from files. Runs on loaders, and throws Error.
#pragma once

#include <filesystem>
#include <span>

#include "engine/node/load_options.hpp"
#include "engine/node/model.hpp"

namespace morph::tone {

[[nodiscard]] std::span<const node::OptionSpec> load_options();

// Analyses a recording or opens a saved tone.
[[nodiscard]] node::LoadedModel load_tone(const std::filesystem::path& file, const node::LoadOptions& options);

}  // namespace morph::tone
