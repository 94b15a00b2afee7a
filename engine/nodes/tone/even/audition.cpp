#include "engine/nodes/tone/even/audition.hpp"

#include "engine/node/offline_node.hpp"
#include "engine/nodes/tone/parameters.hpp"
#include "engine/nodes/tone/realtime/tone_node.hpp"
#include "engine/nodes/tone/tone_type.hpp"

namespace morph::tone {

Audition audition(const Morph& morph, std::vector<float> positions, std::vector<float> settings, double most_seconds) {
  settings[kVoices] = settings[kUnison] = settings[kChannels] = 1;
  node::OfflineNode offline(
      node_type(), {.positions = std::move(positions), .settings = std::move(settings), .sample_rate = kAnalysisRate},
      [&](const node::Recipe& recipe) { return std::make_unique<ToneNode>(node::borrowed(morph), recipe); });
  offline.play();
  std::vector<float> sound = offline.run(to_frames(most_seconds, kAnalysisRate), {}, node::OfflineNode::has_no_voices);
  const Mix& mix = static_cast<const ToneNode&>(offline.node()).mix();
  return {std::move(sound), std::exp(mix.own_pitch + mix.bend * kSemitone)};
}

}  // namespace morph::tone
