#include "engine/node/offline_node.hpp"

#include <array>
#include <utility>

#include "engine/dsp/flush_denormals.hpp"

namespace morph::node {
namespace {

Recipe with_defaults(const NodeType& type, Recipe recipe) {
  if (recipe.settings.empty()) recipe.settings = type.default_settings();
  if (recipe.positions.empty()) {
    recipe.positions = Chain::even_positions(type.count_sources(recipe.models.size(), recipe.settings));
  }
  return recipe;
}

}  // namespace

OfflineNode::OfflineNode(const NodeType& type, Recipe recipe,
                         const std::function<std::unique_ptr<Node>(const Recipe&)>& make)
    : type_(type),
      recipe_(with_defaults(type, std::move(recipe))),
      layout_(type.layout(recipe_.settings, recipe_.sample_rate)),
      chain_(recipe_.positions),
      node_(make(recipe_)) {
  for (const float& value : recipe_.settings) signals_.push_back({.values = &value});
}

void OfflineNode::set(std::size_t row, float value) {
  recipe_.settings[row] = value;
  signals_[row].jumped = true;
}

void OfflineNode::use_weights(std::span<const float> weights) {
  if (weights.empty()) {
    chain_.use_alpha(now_, 0);
  } else {
    chain_.use_weights(weights, now_, 0);
  }
}

void OfflineNode::play(Note note, Frame length) {
  NotePlayer* const player = node_->note_player();
  if (player == nullptr || !player->has_free_voice()) return;
  if (!note.pitch && length == 0) length = to_frames(type_.play_seconds, recipe_.sample_rate);
  note.id = ++last_id_;
  player->start_note(note);
  if (length > 0) player->release_note(note.id, length);
  keys_moved_ = true;
}

std::vector<float> OfflineNode::run(std::size_t frames, std::span<const float> input,
                                    const std::function<bool(const Node&)>& is_over) {
  using Slice = std::array<float, kMaxSlice>;
  Slice incoming{};
  const std::vector<const float*> inputs(layout_.inputs * layout_.input_channels, incoming.data());
  std::vector<Slice> outgoing(layout_.outputs);
  std::vector<float*> outputs(outgoing.size());
  std::ranges::transform(outgoing, outputs.begin(), [](Slice& slice) { return slice.data(); });
  const ParameterMap map(type_.parameters);
  const NoteFollowers followers;

  const dsp::FlushDenormals flush;
  std::vector<float> sound;
  while (sound.size() < frames) {
    const std::size_t given = std::min(input.size(), kMaxSlice);
    std::fill(std::copy_n(input.begin(), given, incoming.begin()), incoming.end(), 0.0F);
    input = input.subspan(given);
    std::ranges::fill(outgoing, Slice{});
    node_->process(
        {now_, kMaxSlice, inputs, outputs, signals_, chain_, map, followers, std::exchange(keys_moved_, false)});
    for (modulation::Signal& signal : signals_) signal.jumped = false;
    now_ += kMaxSlice;
    sound.insert(sound.end(), outgoing[0].begin(), outgoing[0].end());
    if (is_over && is_over(*node_)) break;
  }
  return sound;
}

}  // namespace morph::node
