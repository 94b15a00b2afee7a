#include "engine/nodes/tone/tone_type.hpp"

#include "engine/node/build_cache.hpp"
#include "engine/nodes/tone/analysis/load.hpp"
#include "engine/nodes/tone/even/even_path.hpp"
#include "engine/nodes/tone/instrument/instrument_analysis.hpp"
#include "engine/nodes/tone/instrument/instrument_model.hpp"
#include "engine/nodes/tone/model/built_in.hpp"
#include "engine/nodes/tone/model/tone_file.hpp"
#include "engine/nodes/tone/parameters.hpp"
#include "engine/nodes/tone/plot.hpp"
#include "engine/nodes/tone/realtime/tone_node.hpp"

namespace morph::tone {
namespace {

constexpr std::array<std::string_view, 2> kDefaultModels{"brass", "bowed"};

node::ModelPtr make_built_in(std::string_view name) { return std::make_shared<ToneModel>(built_in_tone(name)); }

node::ModelPtr make_general_midi(const instruments::Source& program) {
  return analyse_instrument(program, InstrumentLevel::kStandard).model;
}

node::ModelPtr open_saved(const files::Archive& archive) {
  if (archive.version() == kInstrumentFormat) return std::make_shared<InstrumentModel>(InstrumentModel::open(archive));
  return std::make_shared<ToneModel>(ToneModel::open(archive));
}

std::unique_ptr<node::Node> make_node(const node::Recipe& recipe) {
  // The even path is slow to find, and does not depend on the sample rate or the voices.
  const auto form = static_cast<int>(recipe.settings[kEnvelope]);
  const auto make = [&] { return even_morph(recipe.models, static_cast<Form>(form)); };
  auto morph = recipe.cache != nullptr ? recipe.cache->find_or_make<Morph>(recipe.models, form, make)
                                       : std::make_shared<const Morph>(make());
  return std::make_unique<ToneNode>(std::move(morph), recipe);
}

}  // namespace

const node::NodeType& node_type() {
  static const node::NodeType type{
      .name = "tone",
      .model_kind = "tone",
      .description = "Plays a recorded note or a whole instrument that morphs into another, at any pitch",
      .parameters = kParameters,
      .options = load_options(),
      .layout = node::channels_out<kChannels>,
      .plays_notes = true,
      .holds_notes = true,
      .progress_keys = NoteClock::kProgressKeys,
      .built_in_models = kBuiltInNames,
      .default_models = kDefaultModels,
      .make_built_in = make_built_in,
      .make_general_midi = make_general_midi,
      .general_midi_revision = 1,
      .format_version = kInstrumentFormat,
      .open_saved = open_saved,
      .analyse = analyse_sounds,
      .takes_instruments = true,
      .make_node = make_node,
      .plot = plot,
  };
  return type;
}

}  // namespace morph::tone
