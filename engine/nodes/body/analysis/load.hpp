// From a file and a user's options to a body model. Runs on loaders.
#pragma once

#include <filesystem>
#include <span>

#include "engine/node/load_options.hpp"
#include "engine/nodes/body/model/body_model.hpp"

namespace morph::body {

[[nodiscard]] std::span<const node::OptionSpec> load_options();

// Analyses a recording or opens a saved model, and gives it the form that the options ask for. Throws Error.
[[nodiscard]] node::LoadedModel load_body(const std::filesystem::path& file, const node::LoadOptions& options);

// The same for a body that is at hand. What the options do not name stays as it is.
[[nodiscard]] node::LoadedModel reshape(BodyModel body, const node::LoadOptions& options);

}  // namespace morph::body
