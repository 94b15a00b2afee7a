// The values that /get, /watch and /server/status report. Control thread.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "server/control/state.hpp"

namespace morph::server {

[[nodiscard]] std::vector<std::pair<std::string_view, protocol::Argument>> status_of(const State& state);

// A choice by its name, a whole parameter as an integer.
[[nodiscard]] protocol::Argument value_of(const PatchNode& node, std::size_t parameter);
[[nodiscard]] protocol::Argument value_of(const node::ParameterSpec& spec, double value);

// Every value that `address`, which may be a pattern, stands for.
[[nodiscard]] std::vector<Reading> read(const State& state, std::string_view address);

// The same, but throws an Error that says why if there are none.
[[nodiscard]] std::vector<Reading> read_some(const State& state, std::string_view address);

}  // namespace morph::server
