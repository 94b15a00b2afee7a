// The node types that this build has.
#pragma once

#include <span>
#include <string_view>

#include "engine/node/node_type.hpp"

namespace morph::server {

[[nodiscard]] std::span<const node::NodeType* const> node_types();

// Those that have a kind of model.
[[nodiscard]] std::span<const node::NodeType* const> model_types();

// These throw an Error that names the nearest match.
[[nodiscard]] const node::NodeType& type_named(std::string_view name);
[[nodiscard]] const node::NodeType& type_of_kind(std::string_view model_kind);

}  // namespace morph::server
