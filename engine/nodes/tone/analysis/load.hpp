// Tones from recordings. Runs on loaders, and throws Error.
#pragma once

#include <span>

#include "engine/node/model.hpp"
#include "engine/node/sounds.hpp"

namespace morph::tone {

[[nodiscard]] std::span<const node::OptionSpec> load_options();

[[nodiscard]] node::LoadedModel analyse_sounds(const node::Sounds& sounds, const node::LoadOptions& options);

}  // namespace morph::tone
