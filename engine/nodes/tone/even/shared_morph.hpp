#pragma once

#include <memory>
#include <vector>

#include "engine/nodes/tone/realtime/morph.hpp"

namespace morph::tone {

// The evened morph of a chain. It is slow to find and does not depend on the sample rate, so all living nodes with one
// chain and form share it: a node that is built again for another rate or more voices takes it from the one that it
// replaces. On a loader.
[[nodiscard]] std::shared_ptr<const Morph> shared_morph(const std::vector<node::ModelPtr>& models, Form form);

}  // namespace morph::tone
