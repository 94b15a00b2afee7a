#include "engine/nodes/body/body_type.hpp"

#include "engine/nodes/body/analysis/load.hpp"
#include "engine/nodes/body/model/built_in.hpp"
#include "engine/nodes/body/parameters.hpp"
#include "engine/nodes/body/plot.hpp"
#include "engine/nodes/body/realtime/body_node.hpp"

namespace morph::body {
namespace {

constexpr std::array<std::string_view, 2> kDefaultModels{"guitar", "violin"};

node::ModelPtr make_built_in(std::string_view name) { return std::make_shared<BodyModel>(built_in_body(name)); }

node::ModelPtr open_saved(const files::Archive& archive) {
  return std::make_shared<BodyModel>(BodyModel::open(archive));
}

node::LoadedModel reshape_saved(const node::Model& saved, const node::LoadOptions& options) {
  return reshape(dynamic_cast<const BodyModel&>(saved), options);
}

node::Layout layout(std::span<const float> settings, double /*sample_rate*/) {
  const auto channels = static_cast<std::size_t>(settings[kChannels]);
  return {.inputs = 1, .input_channels = channels, .outputs = channels};
}

std::unique_ptr<node::Node> make_node(const node::Recipe& recipe) {
  std::vector<const BodyModel*> bodies;
  bodies.reserve(recipe.models.size());
  for (const node::ModelPtr& model : recipe.models) bodies.push_back(&dynamic_cast<const BodyModel&>(*model));
  const auto most_modes = static_cast<std::size_t>(recipe.settings[kGlidingModes]);
  return std::make_unique<BodyNode>(fit_chain(bodies, recipe.sample_rate, most_modes), recipe.positions,
                                    recipe.count(kChannels));
}

}  // namespace

const node::NodeType& node_type() {
  static const node::NodeType type{
      .name = "body",
      .model_kind = "body",
      .description = "Plays its input through an instrument's body that morphs into another",
      .parameters = kParameters,
      .options = load_options(),
      .layout = layout,
      .built_in_models = kBuiltInNames,
      .default_models = kDefaultModels,
      .make_built_in = make_built_in,
      .format_version = kFormatVersion,
      .open_saved = open_saved,
      .analyse = analyse_sounds,
      .reshape = reshape_saved,
      .make_node = make_node,
      .plot = plot,
  };
  return type;
}

}  // namespace morph::body
