#pragma once

#include <string>

namespace morph::cli {

// docs/nodes.md: every node type's parameters and load options, from the tables that the server itself uses.
[[nodiscard]] std::string node_reference();

}  // namespace morph::cli
