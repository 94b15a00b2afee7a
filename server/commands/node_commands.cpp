#include "server/commands/node_commands.hpp"

#include <array>
#include <numeric>

#include "engine/base/words.hpp"
#include "protocol/pattern.hpp"
#include "server/commands/building.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/note_commands.hpp"
#include "server/commands/patterns.hpp"
#include "server/host/endpoints.hpp"
#include "server/host/limits.hpp"
#include "server/host/movers.hpp"
#include "server/host/registry.hpp"

namespace morph::server {
namespace {

constexpr std::array<std::string_view, 4> kMovers{"path", "lfo", "follow", "stop"};

Frame frames_in(const Call& call, double seconds) {
  return to_frames(seconds, call.state.patch.engine().format().sample_rate);
}

std::vector<float> take_one_per_source(Call& call, const PatchNode& node, std::size_t sources, std::string_view what,
                                       double min, double max) {
  if (call.arguments.size() != sources) {
    throw Error(ErrorCode::kBadArgument, "node {} needs one {} for each of its {} {}, not {}", in_quotes(node.name),
                what, sources, node.type().takes_models() ? "models" : "inputs", call.arguments.size());
  }
  std::vector<float> numbers;
  while (!call.arguments.empty()) {
    numbers.push_back(static_cast<float>(call.arguments.number(fmt::format("a {}", what), min, max)));
  }
  return numbers;
}

void rebuild_if_changed(Call& call, const NodePtr& node, const NodeSpec& spec) {
  call.state.rebuilds.ask_if_changed(node, spec, edit_of(call, *node));
}

void set_models(Call& call, const NodePtr& node) {
  if (call.arguments.empty()) throw Error(ErrorCode::kBadArgument, "the models' names are missing");
  const NodeSpec& wanted = call.state.rebuilds.wanted(node);
  rebuild_if_changed(call, node, with_models(wanted, call.state.models, take_model_names(call.arguments)));
}

void set_positions(Call& call, const NodePtr& node) {
  constexpr float kLeastGap = 1e-4F;
  const node::AlphaRow alpha = node->type().alpha_row();
  NodeSpec spec = call.state.rebuilds.wanted(node);
  spec.positions = call.arguments.empty()
                       ? node::Chain::even_positions(spec.sources())
                       : take_one_per_source(call, *node, spec.sources(), "position", alpha.min, alpha.max);
  const auto fault = std::ranges::adjacent_find(spec.positions, [](float a, float b) { return b - a < kLeastGap; });
  if (fault != spec.positions.end()) {
    throw Error(ErrorCode::kBadArgument, "positions must rise, and {:g} follows {:g}", *(fault + 1), *fault);
  }
  rebuild_if_changed(call, node, spec);
}

void set_weights(Call& call, const NodePtr& node) {
  std::vector<float> weights = take_one_per_source(call, *node, node->spec.sources(), "weight", 0, 1e30);
  const float sum = std::accumulate(weights.begin(), weights.end(), 0.0F);
  if (sum < std::numeric_limits<float>::min())
    throw Error(ErrorCode::kBadArgument, "one weight at least must be above 0");
  for (float& weight : weights) weight /= sum;
  if (!call.state.latecomers.admit_value(node, node->type().alpha_row().row, call.arrival())) return;
  call.state.patch.use_weights(*node, std::move(weights), /*at_once=*/false);
}

struct NodeCommand {
  std::string_view name;
  void (*run)(Call& call, const NodePtr& node);
  bool (*suits)(const node::NodeType& type);
};

bool takes_models(const node::NodeType& type) { return type.takes_models(); }
bool is_morph(const node::NodeType& type) { return type.is_morph(); }
bool plays_notes(const node::NodeType& type) { return type.plays_notes; }

constexpr std::array kNodeCommands{
    NodeCommand{"models", set_models, takes_models}, NodeCommand{"positions", set_positions, is_morph},
    NodeCommand{"weights", set_weights, is_morph},   NodeCommand{"note", note_command, plays_notes},
    NodeCommand{"play", play_command, plays_notes},  NodeCommand{"stop", stop_command, plays_notes},
};

void set_parameter(Call& call, const NodePtr& node, std::size_t parameter) {
  const node::ParameterSpec& spec = node->type().parameters[parameter];
  graph::GlideParameter glide{node->slot.get(), parameter, call.arguments.value(spec)};
  if (!call.arguments.empty()) glide.length = frames_in(call, call.arguments.seconds("the time"));
  if (!call.arguments.empty()) glide.curve = call.arguments.curve();
  call.arguments.finish();
  set_parameters(call, node, {&glide, 1});
}

void move_parameter(Call& call, const NodePtr& node, std::size_t parameter, std::string_view mover) {
  const node::ParameterSpec& spec = node->type().parameters[parameter];
  if (std::ranges::find(kMovers, mover) == kMovers.end()) {
    throw Error(ErrorCode::kUnknownAddress, "there is no mover {}{}", in_quotes(mover), hint(mover, kMovers));
  }
  if (movers_of(*node, spec.name).empty()) {
    throw Error(ErrorCode::kUnknownAddress, "{} is not continuous, so it can only be set", spec.name);
  }
  Patch& patch = call.state.patch;
  const MoverTarget target{patch, *node, spec};
  const auto note_follower = mover == "follow" ? read_note_follower(call.arguments, target) : std::nullopt;
  const std::span<const protocol::Argument> rest = call.arguments.rest();
  PatchNode::Motion motion;
  if (mover != "stop" && !note_follower) motion = make_motion({std::string(mover), {rest.begin(), rest.end()}}, target);
  if (!call.state.latecomers.admit_value(node, parameter, call.arrival())) return;
  if (!note_follower) patch.move(*node, parameter, std::move(motion));
  const auto key = node->slot->map().key_of(parameter);
  if (key && (note_follower || mover == "stop")) patch.follow_notes(*node, *key, note_follower);
}

Dependencies chain_dependencies(const std::string& name, const NodePtr& node, Arguments arguments) {
  Dependencies dependencies = editing_node(name);
  if (arguments.size() > node::kMaxChain) return dependencies;
  // The kind of a node that is yet to be made is not known, so its names count in every kind.
  for (const std::string& model : take_model_names(arguments)) {
    for (const node::NodeType* type : model_types()) {
      if (!node || &node->type() == type) dependencies.push_back(model_dependency(*type, model, false));
    }
  }
  return dependencies;
}

}  // namespace

std::optional<NodeAddress> NodeAddress::parse(std::string_view address) noexcept {
  constexpr std::string_view kPrefix = "/node/";
  if (!address.starts_with(kPrefix) || address.ends_with('/')) return std::nullopt;
  address.remove_prefix(kPrefix.size());
  const auto take_part = [&address] {
    const std::string_view part = address.substr(0, address.find('/'));
    address.remove_prefix(std::min(address.size(), part.size() + 1));
    return part;
  };
  NodeAddress parsed{take_part(), take_part(), take_part()};
  if (parsed.member == kVoiceMember) parsed.key = take_part();
  if (parsed.node.empty() || parsed.member.empty() || !address.empty()) return std::nullopt;
  return parsed;
}

void set_parameters(Call& call, const NodePtr& node, std::span<const graph::GlideParameter> glides, bool is_awaited) {
  std::optional<NodeSpec> spec;
  for (graph::GlideParameter glide : glides) {
    if (!call.state.latecomers.admit_value(node, glide.parameter, call.arrival())) continue;
    const node::ParameterSpec& row = node->type().parameters[glide.parameter];
    if (row.rebuilds) {
      if (!spec) spec = call.state.rebuilds.wanted(node);
      spec->settings[glide.parameter] = glide.target;
      continue;
    }
    const bool is_continuous = row.kind == node::ParameterSpec::Kind::kContinuous;
    if (!is_continuous) glide.length = 0;
    // A switch, such as a pedal, means something each time that it changes.
    call.state.patch.glide(*node, glide, call.may_merge && is_continuous);
  }
  if (!spec) return;
  call.state.rebuilds.ask_if_changed(node, with_fitting_positions(*spec),
                                     is_awaited ? edit_of(call, *node) : Rebuilds::Edit{call.caller});
}

std::vector<std::string_view> members_of(const PatchNode& node) {
  std::vector<std::string_view> members = names_in(node.type().parameters);
  for (const NodeCommand& command : kNodeCommands) {
    if (command.suits(node.type())) members.push_back(command.name);
  }
  return members;
}

std::span<const std::string_view> movers_of(const PatchNode& node, std::string_view member) {
  const auto specs = node.type().parameters;
  const auto spec = std::ranges::find(specs, member, &node::ParameterSpec::name);
  if (spec == specs.end() || spec->kind != node::ParameterSpec::Kind::kContinuous || spec->rebuilds) return {};
  return kMovers;
}

void refuse_member(const PatchNode& node, std::string_view member) {
  const auto command = std::ranges::find(kNodeCommands, member, &NodeCommand::name);
  if (command == kNodeCommands.end()) {
    throw Error(ErrorCode::kUnknownAddress, "node {} has no parameter {}{}", in_quotes(node.name), in_quotes(member),
                hint(member, members_of(node)));
  }
  if (command->suits(node.type())) throw Error(ErrorCode::kUnknownAddress, "{} is a command, not a parameter", member);
  throw Error(ErrorCode::kUnknownAddress, "node {} is a {}, which takes no \"{}\"", in_quotes(node.name),
              node.type().name, member);
}

bool may_rebuild(std::string_view member, const node::NodeType* type) {
  if (reaches_commands(member) && (protocol::matches(member, "models") || protocol::matches(member, "positions"))) {
    return true;
  }
  return std::ranges::any_of(node_types(), [&](const node::NodeType* any) {
    return (type == nullptr || any == type) && std::ranges::any_of(any->parameters, [&](const auto& spec) {
             return spec.rebuilds && protocol::matches(member, spec.name);
           });
  });
}

Dependencies node_dependencies(const NodeAddress& address, Arguments arguments, const Patch& patch) {
  const std::string name(address.node);
  const NodePtr node = patch.find(name);
  if (address.member == "models") return chain_dependencies(name, node, arguments);
  if (address.mover.empty() && may_rebuild(address.member, node ? &node->type() : nullptr)) return editing_node(name);

  Dependencies dependencies = playing_node(name, node != nullptr);
  // Weights that do not fit the chain that is sounding may be meant for one that is on its way.
  if (address.member == "weights" && node && arguments.size() != node->spec.sources()) {
    std::ranges::move(reading_node(name), std::back_inserter(dependencies));
  }
  while (address.mover == "follow" && !arguments.empty()) {
    if (arguments.take("source")) {
      const std::string source(owner_of(arguments.name("the source")));
      const auto behind = patch.find(source) ? Dependency::Behind::kOwnSender : Dependency::Behind::kEveryone;
      dependencies.push_back({Dependency::On::kNode, source, false, behind});
    } else {
      arguments.any("a key");
    }
  }
  return dependencies;
}

void run_node_command(Call& call, const NodeAddress& address) {
  const NodePtr node = call.state.patch.at(address.node);
  if (address.member == kVoiceMember && !address.mover.empty()) {
    if (!node->type().plays_notes) refuse_member(*node, "note");
    if (address.key.empty())
      throw Error(ErrorCode::kUnknownAddress,
                  "a note's addresses are /node/NAME/voice/ID/KEY and /node/NAME/voice/ID/stop");
    return voice_command(call, node, address.mover, address.key);
  }
  const auto specs = node->type().parameters;
  if (const auto spec = std::ranges::find(specs, address.member, &node::ParameterSpec::name); spec != specs.end()) {
    const auto parameter = static_cast<std::size_t>(spec - specs.begin());
    if (address.mover.empty()) {
      set_parameter(call, node, parameter);
    } else {
      move_parameter(call, node, parameter, address.mover);
    }
    return;
  }
  const auto command = std::ranges::find(kNodeCommands, address.member, &NodeCommand::name);
  if (command == kNodeCommands.end() || !command->suits(node->type()) || !address.mover.empty()) {
    refuse_member(*node, address.member);
  }
  command->run(call, node);
}

}  // namespace morph::server
