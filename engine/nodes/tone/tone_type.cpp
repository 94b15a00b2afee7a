#include "engine/nodes/tone/tone_type.hpp"

#include "engine/nodes/tone/analysis/load.hpp"
#include "engine/nodes/tone/even/shared_morph.hpp"
#include "engine/nodes/tone/model/built_in.hpp"
#include "engine/nodes/tone/parameters.hpp"
#include "engine/nodes/tone/realtime/tone_node.hpp"

namespace morph::tone {
namespace {

constexpr std::array<std::string_view, 2> kDefaultModels{"brass", "bowed"};

node::ModelPtr make_built_in(std::string_view name) { return std::make_shared<ToneModel>(built_in_tone(name)); }

std::unique_ptr<node::Node> make_node(const node::Recipe& recipe) {
  auto morph = shared_morph(recipe.models, static_cast<Form>(recipe.settings[kEnvelope]));
  return std::make_unique<ToneNode>(std::move(morph), static_cast<std::size_t>(recipe.settings[kVoices]),
                                    recipe.sample_rate);
}

}  // namespace

const node::NodeType& node_type() {
  static const node::NodeType type{
      .name = "tone",
      .model_kind = "tone",
      .description = "Plays a recorded note that morphs into another, at any pitch",
      .plays_notes = true,
      .holds_notes = true,
      .parameters = kParameters,
      .options = load_options(),
      .built_in_models = kBuiltInNames,
      .default_models = kDefaultModels,
      .make_built_in = make_built_in,
      .load = load_tone,
      .make_node = make_node,
  };
  return type;
}

}  // namespace morph::tone
