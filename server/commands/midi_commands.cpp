// /midi/notes, /midi/mpe, /midi/control and /midi/clear.
#include <array>

#include "engine/base/words.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/node_commands.hpp"
#include "server/host/limits.hpp"

namespace morph::server {
namespace {

using graph::MidiSource;
using graph::MpeZones;

constexpr std::array<std::string_view, 2> kZoneNames{"lower", "upper"};

// A number out of range is refused, since clamping it would listen to something else.
int take_midi_number(Arguments& arguments, std::string_view what, int min, int max, std::string_view or_words) {
  const std::string word = arguments.name(what);
  const std::optional<double> number = protocol::parse_number(word);
  if (!number || *number < min || *number > max || *number != std::round(*number)) {
    throw Error(ErrorCode::kBadArgument, "{} is {} to {}{}{}, not {}", what, min, max, or_words.empty() ? "" : " or ",
                or_words, in_quotes(word));
  }
  return static_cast<int>(*number);
}

int take_channel(Arguments& arguments) {
  return arguments.take("all") ? MidiSource::kAnyChannel : take_midi_number(arguments, "the channel", 1, 16, "\"all\"");
}

MidiSource take_control_source(Arguments& arguments) {
  const int channel = take_channel(arguments);
  if (arguments.take("aftertouch")) return {channel, MidiSource::Kind::kAftertouch};
  if (arguments.take("bend")) return {channel, MidiSource::Kind::kBend};
  return {channel, MidiSource::Kind::kController,
          take_midi_number(arguments, "the controller", 0, 127, R"("aftertouch" or "bend")")};
}

// All in one queue, so that a /midi/clear cannot overtake a mapping that waits for its node.
template <int kNodeIndex>
Dependencies midi_dependencies(Arguments arguments) {
  Dependencies dependencies{{Dependency::On::kMidi, "", true}};
  for (int i = 0; i < kNodeIndex; ++i) arguments.any("an argument");
  if (!arguments.empty()) dependencies.push_back({Dependency::On::kNode, arguments.name("the node"), false});
  return dependencies;
}

// A zone has one size however many nodes it plays, and the other zone gives way to it.
void fit_zones(std::vector<MidiMapping>& mappings, const MidiMapping& newest) {
  std::optional<int> members = newest.members;
  for (const MidiMapping& other : mappings) {
    if (!members && other.source == newest.source) members = other.members;
  }
  for (MidiMapping& other : mappings) {
    if (other.source == newest.source) {
      other.members = members;
    } else if (members && other.members) {
      other.members = std::min(*other.members, MpeZones::room_beside(*members));
    }
  }
}

void put_mapping(Call& call, const MidiMapping& mapping) {
  std::vector<MidiMapping> mappings = call.state.patch.midi();
  const auto same = std::ranges::find_if(mappings, [&](const MidiMapping& old) {
    return old.source == mapping.source && old.node == mapping.node && old.parameter == mapping.parameter;
  });
  if (same != mappings.end()) {
    *same = mapping;
  } else if (mappings.size() < kMaxMidiMappings) {
    mappings.push_back(mapping);
  } else {
    throw Error(ErrorCode::kLimit, "the limit is {} MIDI mappings", kMaxMidiMappings);
  }
  if (mapping.source.kind == MidiSource::Kind::kMpe) fit_zones(mappings, mapping);
  call.state.patch.set_midi(std::move(mappings));
  call.caller.done(mapping.node);
}

MidiMapping notes_mapping(const MidiSource& source, const PatchNode& node, std::optional<double> bend_semitones) {
  if (!node.type().plays_notes) refuse_member(node, "note");
  const auto bend = static_cast<float>(bend_semitones.value_or(graph::MidiChannel::kUsualBendRange));
  return {.source = source, .node = node.name, .low = -bend, .high = bend, .takes_bend_range = !bend_semitones};
}

void map_notes(Call& call) {
  const int channel = take_channel(call.arguments);
  const NodePtr node = call.state.patch.at(call.arguments.name("the node"));
  const auto bend =
      call.arguments.empty() ? std::nullopt : std::optional(call.arguments.number("the bend range", 0, 24));
  call.arguments.finish();
  put_mapping(call, notes_mapping({channel}, *node, bend));
}

void map_mpe(Call& call) {
  const NodePtr node = call.state.patch.at(call.arguments.name("the node"));
  const bool is_upper = call.arguments.next_is_word() && call.arguments.choice("zone", kZoneNames) == 1;
  MidiMapping mapping =
      notes_mapping({is_upper ? MpeZones::kUpperMaster : MpeZones::kLowerMaster, MidiSource::Kind::kMpe}, *node, {});
  if (!call.arguments.empty()) {
    mapping.members = take_midi_number(call.arguments, "the number of member channels", 0, MpeZones::kMostMembers, "");
  }
  call.arguments.finish();
  put_mapping(call, mapping);
}

void map_control(Call& call) {
  const MidiSource source = take_control_source(call.arguments);
  const NodePtr node = call.state.patch.at(call.arguments.name("the node"));
  const std::string name = call.arguments.name("the parameter");
  const auto spec = std::ranges::find(node->type().parameters, name, &node::ParameterSpec::name);
  if (spec == node->type().parameters.end()) refuse_member(*node, name);
  if (spec->rebuilds) {
    throw Error(ErrorCode::kBadArgument, "a change of {} builds the node again, which MIDI cannot wait for", name);
  }
  const bool is_continuous = spec->kind == node::ParameterSpec::Kind::kContinuous;
  MidiMapping mapping{source, node->name, name, is_continuous ? spec->usual_low : spec->min,
                      is_continuous ? spec->usual_high : spec->max};
  for (float* end : {&mapping.low, &mapping.high}) {
    if (!call.arguments.empty() && !call.arguments.take("usual")) *end = call.arguments.value(*spec);
  }
  if (!call.arguments.empty()) mapping.curve = call.arguments.curve();
  call.arguments.finish();
  put_mapping(call, mapping);
}

void clear_mappings(Call& call) {
  Patch& patch = call.state.patch;
  const auto only = call.arguments.empty() ? std::nullopt : std::optional(call.arguments.name("the node"));
  call.arguments.finish();
  std::vector<MidiMapping> kept;
  for (const MidiMapping& mapping : patch.midi()) {
    if (only && mapping.node != *only) {
      kept.push_back(mapping);
    } else if (const NodePtr node = patch.find(mapping.node); node && mapping.source.plays_notes()) {
      // The keys that are down will never be heard to come up.
      patch.play(*node, {graph::NoteEvent::Kind::kStop});
    }
  }
  if (only && kept.size() == patch.midi().size()) static_cast<void>(patch.at(*only));
  patch.set_midi(std::move(kept));
  call.caller.done();
}

}  // namespace

std::span<const Command> midi_commands() {
  static constexpr std::array kCommands{
      Command{"/midi/notes", "CHANNEL NODE [BEND_SEMITONES]", map_notes, midi_dependencies<1>},
      Command{"/midi/mpe", "NODE [lower|upper] [CHANNELS]", map_mpe, midi_dependencies<0>},
      Command{"/midi/control", "CHANNEL CONTROLLER NODE PARAM [LOW HIGH [CURVE]]", map_control, midi_dependencies<2>},
      Command{"/midi/clear", "[NODE]", clear_mappings, midi_dependencies<0>},
  };
  return kCommands;
}

protocol::Message message_for(const MidiMapping& mapping) {
  const MidiSource& source = mapping.source;
  if (source.kind == MidiSource::Kind::kMpe) {
    protocol::Message message{"/midi/mpe", {mapping.node, std::string(kZoneNames[MpeZones::index_of(source.channel)])}};
    if (mapping.members) message.arguments.emplace_back(std::int64_t{*mapping.members});
    return message;
  }
  const protocol::Argument channel =
      source.channel == MidiSource::kAnyChannel ? protocol::Argument("all") : std::int64_t{source.channel};
  if (source.kind == MidiSource::Kind::kNotes) return {"/midi/notes", {channel, mapping.node, double{mapping.high}}};

  protocol::Argument controller = std::int64_t{source.controller};
  if (source.kind == MidiSource::Kind::kAftertouch) controller = "aftertouch";
  if (source.kind == MidiSource::Kind::kBend) controller = "bend";
  return {"/midi/control",
          {channel, controller, mapping.node, mapping.parameter, double{mapping.low}, double{mapping.high},
           argument_for(mapping.curve)}};
}

}  // namespace morph::server
