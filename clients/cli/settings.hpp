// The --set of the commands that work on files. All of it throws Error.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "engine/node/node_type.hpp"

namespace morph::cli {

struct Settings {
  node::LoadOptions options;
  std::vector<std::pair<std::string, std::string>> parameters;  // Name and value, both checked.
};

enum class Takes { kOptions, kOptionsAndParameters };

// From KEY=VALUE words. A key that is both a load option and a parameter goes to both.
[[nodiscard]] Settings read_settings(const node::NodeType& type, const std::vector<std::string>& words, Takes takes);

// In the order of the type's table: the defaults, with `settings` applied.
[[nodiscard]] std::vector<float> parameter_values(const node::NodeType& type, const Settings& settings);

}  // namespace morph::cli
