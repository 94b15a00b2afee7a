// From recordings and a user's options to a body model. Runs on loaders.
#pragma once

#include <span>

#include "engine/node/sounds.hpp"
#include "engine/nodes/body/model/body_model.hpp"

namespace morph::body {

[[nodiscard]] std::span<const node::OptionSpec> load_options();

// A body from taps or playing, in the form that the options ask for. Throws Error.
[[nodiscard]] node::LoadedModel analyse_sounds(const node::Sounds& sounds, const node::LoadOptions& options);

// The same for a body that is at hand. What the options do not name stays as it is.
[[nodiscard]] node::LoadedModel reshape(BodyModel body, const node::LoadOptions& options);

}  // namespace morph::body
