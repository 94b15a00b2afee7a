#include "engine/nodes/partials/partials_type.hpp"

#include "engine/nodes/partials/analysis/load.hpp"
#include "engine/nodes/partials/model/recipe.hpp"
#include "engine/nodes/partials/parameters.hpp"
#include "engine/nodes/partials/realtime/partials_node.hpp"

namespace morph::partials {
namespace {

std::unique_ptr<node::Node> make_node(const node::Recipe& recipe) {
  const auto voices = static_cast<std::size_t>(recipe.settings[kVoices]);
  return std::make_unique<PartialsNode>(plan_morph(recipe), plan_notes(recipe), voices, recipe.sample_rate);
}

}  // namespace

const node::NodeType& node_type() {
  static constexpr node::NodeType kType{
      .name = "partials",
      .model_kind = kModelKind,
      .description = "Morphs recordings or SDIF files partial by partial, with their attacks lined up",
      .plays_notes = true,
      .parameters = kParameters,
      .options = kLoadOptions,
      .load = load_partials,
      .make_node = make_node};
  return kType;
}

}  // namespace morph::partials
