#include "engine/nodes/player/player_type.hpp"

#include <array>

#include "engine/nodes/player/player_node.hpp"
#include "engine/nodes/player/sound.hpp"

namespace morph::player {
namespace {

constexpr std::array kParameters{
    node::kGainParameter,
    node::ParameterSpec{.name = "loop",
                        .kind = node::ParameterSpec::Kind::kWhole,
                        .role = node::Role::kLoop,
                        .description = "1 repeats the sound once it is started; 0 lets the present pass finish"},
    node::ParameterSpec{.name = "speed",
                        .min = 1 / kMaxSpeed,
                        .max = kMaxSpeed,
                        .initial = 1,
                        .usual_low = 0.5,
                        .usual_high = 2,
                        .description = "Speed and pitch together, as on tape: 2 is an octave up"},
    node::kPanParameter,
    node::kSpreadParameter,
    node::kMonoParameter,
    node::kGlideParameter,
};
static_assert(kParameters[kLoopIndex].name == "loop" && kParameters[kSpeedIndex].name == "speed");

constexpr std::array kOptions{node::channel_option("the first two"), node::kStartOption, node::kEndOption};

std::unique_ptr<node::Node> make_player(const node::Recipe& recipe) {
  return std::make_unique<PlayerNode>(std::static_pointer_cast<const Sound>(recipe.models.front()), recipe.sample_rate);
}

}  // namespace

const node::NodeType& node_type() {
  static constexpr node::NodeType kType{
      .name = "player",
      .model_kind = kModelKind,
      .description = "Plays a recording, once or in a loop; a note transposes it from MIDI 60",
      .parameters = kParameters,
      .options = kOptions,
      .layout = [](std::span<const float>, double) { return node::Layout{.outputs = 2}; },
      .plays_notes = true,
      .plays_like_tape = true,
      .format_version = kFormatVersion,
      .open_saved = open_saved,
      .analyse = take_recording,
      .make_node = make_player,
  };
  return kType;
}

}  // namespace morph::player
