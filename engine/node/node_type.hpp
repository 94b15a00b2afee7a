#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "engine/node/load_options.hpp"
#include "engine/node/model.hpp"
#include "engine/node/node.hpp"
#include "engine/node/parameter_spec.hpp"

namespace morph::node {

// All that a node is built from.
struct Recipe {
  std::vector<ModelPtr> models;  // At least one, all of the type's own kind.
  std::vector<float> positions;  // Where each sits on the chain.
  std::vector<float> settings;   // One per parameter. Only those marked `rebuilds` stay true for the node's life.
  double sample_rate = 0;
};

// Everything that the server knows about one type of node and its kind of model. The functions run on loaders, several
// at a time, and throw Error.
struct NodeType {
  std::string_view name;
  std::string_view model_kind;
  std::string_view description;

  bool has_input = false;
  std::size_t outputs = 1;
  bool is_morph = true;  // It takes a chain of models, and has `alpha` at kAlphaIndex. Otherwise it takes one model.
  bool plays_notes = false;
  bool holds_notes = false;  // A note may sound for as long as it is held, so scenes keep the notes that are.

  std::span<const ParameterSpec> parameters;
  std::span<const OptionSpec> options;

  std::span<const std::string_view> built_in_models;
  std::span<const std::string_view> default_models;  // The chain of a node that names none.
  std::span<const float> default_positions;          // Of that chain; even if empty.

  ModelPtr (*make_built_in)(std::string_view name) = nullptr;

  // Analyses a recording or opens a saved model; the file's content tells which.
  LoadedModel (*load)(const std::filesystem::path& file, const LoadOptions& options) = nullptr;

  std::unique_ptr<Node> (*make_node)(const Recipe& recipe) = nullptr;
};

// The types that this program was linked with. The build writes it from engine/nodes/CMakeLists.txt.
[[nodiscard]] std::vector<const NodeType*> linked_types();

}  // namespace morph::node
