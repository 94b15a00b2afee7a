#include "engine/nodes/string/string_type.hpp"

#include <algorithm>

#include "engine/nodes/string/model/built_in.hpp"
#include "engine/nodes/string/model/model_file.hpp"
#include "engine/nodes/string/model/string_model.hpp"
#include "engine/nodes/string/parameters.hpp"
#include "engine/nodes/string/realtime/string_node.hpp"

namespace morph::string {
namespace {

node::ModelPtr make_built_in(std::string_view name) { return std::make_shared<StringModel>(built_in_physics(name)); }

std::optional<node::LoadedModel> open_yaml(const std::filesystem::path& file, const node::LoadOptions& /*options*/) {
  return node::LoadedModel{std::make_shared<StringModel>(read_model(file))};
}

bool is_default_path(std::span<const Physics> models, std::span<const float> positions) {
  return std::ranges::equal(positions, kPathPositions) &&
         std::ranges::equal(models, kPathNames, {}, {}, built_in_physics);
}

std::unique_ptr<node::Node> make_node(const node::Recipe& recipe) {
  std::vector<Physics> models;
  models.reserve(recipe.models.size());
  for (const node::ModelPtr& model : recipe.models) models.push_back(dynamic_cast<const StringModel&>(*model).physics);
  const StringMorph morph(models, recipe.positions);
  const EvenTable even =
      is_default_path(models, recipe.positions) ? EvenTable(kPathPositions, kPathLogFactors) : EvenTable(morph);
  return std::make_unique<StringNode>(morph, even, recipe);
}

}  // namespace

const node::NodeType& node_type() {
  static const node::NodeType type{
      .name = "string",
      .model_kind = "string",
      .description = "Plays notes on a physical model of hammer, strings and plate that morphs from piano to guitar",
      .parameters = kParameters,
      .layout = node::channels_out<kChannels>,
      .plays_notes = true,
      .play_seconds = 2,  // The length of the paper's tones.
      .built_in_models = kBuiltInNames,
      .default_models = kPathNames,
      .default_positions = kPathPositions,
      .make_built_in = make_built_in,
      .open_own_format = open_yaml,
      .make_node = make_node,
  };
  return type;
}

}  // namespace morph::string
