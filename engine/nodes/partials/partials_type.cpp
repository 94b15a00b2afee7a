#include "engine/nodes/partials/partials_type.hpp"

#include "engine/nodes/partials/analysis/load.hpp"
#include "engine/nodes/partials/model/model_file.hpp"
#include "engine/nodes/partials/model/recipe.hpp"
#include "engine/nodes/partials/parameters.hpp"
#include "engine/nodes/partials/plot.hpp"
#include "engine/nodes/partials/realtime/partials_node.hpp"

namespace morph::partials {
namespace {

std::unique_ptr<node::Node> make_node(const node::Recipe& recipe) {
  return std::make_unique<PartialsNode>(plan_morph(recipe), plan_notes(recipe), recipe);
}

}  // namespace

const node::NodeType& node_type() {
  static constexpr node::NodeType kType{
      .name = "partials",
      .model_kind = kModelKind,
      .description = "Morphs recordings or SDIF files partial by partial, with their attacks lined up",
      .parameters = kParameters,
      .options = kLoadOptions,
      .layout = node::channels_out<kChannels>,
      .plays_notes = true,
      .format_version = kFormatVersion,
      .open_saved = open_saved,
      .open_own_format = open_sdif,
      .analyse = analyse_sounds,
      .make_node = make_node,
      .plot = plot,
  };
  return kType;
}

}  // namespace morph::partials
