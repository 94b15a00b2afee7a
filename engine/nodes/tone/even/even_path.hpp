#pragma once

#include "engine/nodes/tone/realtime/morph.hpp"

namespace morph::tone {

// Finds the path between each two neighbours of a chain on which equal steps sound equal and the descriptors move in
// straight lines. It plays the morph at a number of places, measures, corrects, and tries again. On a loader.
void even_out(Morph& morph);

// The morph of a chain of tone models, evened out.
[[nodiscard]] Morph even_morph(std::span<const node::ModelPtr> models, Form form);

}  // namespace morph::tone
