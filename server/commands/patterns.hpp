#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/control/address_space.hpp"

namespace morph::server {

// The addresses that an OSC pattern stands for. A wildcard in place of a parameter never reaches a node's commands,
// and no pattern reaches /server/quit, /graph/clear or /scene: those must be spelled out.
[[nodiscard]] Matches expand(const State& state, std::string_view pattern);

}  // namespace morph::server
