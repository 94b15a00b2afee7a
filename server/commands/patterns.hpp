// What OSC patterns stand for in this address space. Control thread.
#pragma once

#include <string_view>

#include "server/control/address_space.hpp"

namespace morph::server {

// No pattern reaches /server/quit, /graph/clear or /scene: those must be spelled out.
[[nodiscard]] Matches expand(const State& state, std::string_view pattern, bool is_share);

[[nodiscard]] Dependencies pattern_dependencies(std::string_view pattern);

// Whether `member`, in a parameter's place, also stands for a node's commands and meters. It does unless it has a
// wildcard that matches some parameter: /node/t/* 0.5 must not play a note, or name a model.
[[nodiscard]] bool reaches_commands(std::string_view member);

// Whether it has *, ? or [, and so matches names that it does not spell out.
[[nodiscard]] bool has_wildcard(std::string_view part) noexcept;

// The ways to read `pattern` as an address of the depths that there are here, each split into its parts.
[[nodiscard]] std::vector<std::vector<std::string_view>> spellings_of(std::string_view pattern);

}  // namespace morph::server
