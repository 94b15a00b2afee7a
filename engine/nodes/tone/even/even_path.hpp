#pragma once

#include "engine/nodes/tone/realtime/morph.hpp"

namespace morph::tone {

// The path from one source to another on which equal steps sound equal, and the descriptors move in nearly straight
// lines. Both have their envelopes in `form`. On a loader.
[[nodiscard]] Path find_even_path(const Source& from, const Source& to, Form form);

// The morph of a chain of tone models, evened out.
[[nodiscard]] Morph even_morph(std::span<const node::ModelPtr> models, Form form);

}  // namespace morph::tone
