#include "server/commands/note_commands.hpp"

#include <algorithm>

#include "engine/base/words.hpp"
#include "protocol/pattern.hpp"
#include "server/host/limits.hpp"

namespace morph::server {
namespace {

using graph::NoteEvent;

double sample_rate_of(const Call& call) { return call.state.patch.engine().format().sample_rate; }

// It has to fit in an address.
graph::NoteName note_name(std::string_view id) {
  if (id.size() > kMaxNameBytes) throw Error(ErrorCode::kLimit, "the limit is {} bytes in a name", kMaxNameBytes);
  if (id.empty() || id.find('/') != std::string_view::npos || protocol::is_pattern(id) || printable(id) != id) {
    throw Error(ErrorCode::kBadArgument,
                "{} cannot be a note's id: an id is printable UTF-8 with none of / * ? [ ] {{ }}", in_quotes(id));
  }
  return graph::NoteName(id);
}

[[noreturn]] void refuse_key(const PatchNode& node, std::string_view word, ErrorCode code, std::string_view extra) {
  std::vector<std::string_view> known = node.slot->map().key_names();
  known.push_back(extra);
  const node::NodeType& type = node.type();
  if (std::ranges::count(type.parameters, word, &node::ParameterSpec::name) > 0) {
    throw Error(code, "all notes of a {} share one {}; set it at /node/{}/{}", type.name, word, node.name, word);
  }
  throw Error(code, "a {} note has no key {}{}", type.name, in_quotes(word), hint(word, known));
}

std::optional<std::size_t> find_key(const PatchNode& node, std::string_view word) {
  const std::span keys = node.slot->map().note_keys();
  const auto key = std::ranges::find_if(
      keys, [&](const node::NoteKey& each) { return !each.name.empty() && same_word(each.name, word); });
  return key == keys.end() ? std::nullopt : std::optional<std::size_t>(key - keys.begin());
}

void take_own_value(Arguments& arguments, const PatchNode& node, std::size_t key, NoteEvent& event) {
  const node::NoteKey& spec = node.slot->map().note_keys()[key];
  event.own.set(key,
                static_cast<float>(arguments.number(fmt::format("the value of {}", spec.name), spec.min, spec.max)));
}

// KEY VALUE pairs: the note's name, its own values, and those with which a scene takes it up where it was.
void take_note_keys(Arguments& arguments, const PatchNode& node, NoteEvent& event) {
  const std::span<const std::string_view> progress_keys = node.type().progress_keys;
  while (!arguments.empty()) {
    if (!arguments.next_is_word()) arguments.finish();
    const std::string word = arguments.name("a key");
    const auto progress =
        std::ranges::find_if(progress_keys, [&](std::string_view each) { return same_word(each, word); });
    if (same_word(word, "id")) {
      event.name = note_name(arguments.name("the value of id"));
    } else if (const auto key = find_key(node, word)) {
      take_own_value(arguments, node, *key, event);
    } else if (progress != progress_keys.end()) {
      if (!event.from) event.from.emplace();
      event.from->at(progress - progress_keys.begin()) =
          static_cast<float>(arguments.number(*progress, 0, kMaxSeconds));
    } else {
      refuse_key(node, word, ErrorCode::kBadArgument, "id");
    }
  }
}

bool starts_with_pair(Arguments arguments, const PatchNode& node) {
  if (arguments.size() < 2 || !arguments.next_is_word()) return false;
  const std::string word = arguments.name("a key");
  return same_word(word, "id") || find_key(node, word) ||
         std::ranges::any_of(node.type().progress_keys, [&](std::string_view each) { return same_word(each, word); });
}

}  // namespace

void note_command(Call& call, const NodePtr& node) {
  NoteEvent event;
  event.pitch = static_cast<float>(call.arguments.number("the pitch", 0, 127));
  event.velocity = static_cast<float>(call.arguments.number("the velocity", 0, 127));
  if (!call.arguments.empty() && !call.arguments.next_is_word()) {
    event.length = std::max<Frame>(1, to_frames(call.arguments.seconds("the length"), sample_rate_of(call)));
  }
  take_note_keys(call.arguments, *node, event);
  event.kind = event.velocity > 0 ? NoteEvent::Kind::kNoteOn : NoteEvent::Kind::kNoteOff;
  play_event(call, node, event);
}

// Other arguments are passed over, since a button sends its value along.
void play_command(Call& call, const NodePtr& node) {
  NoteEvent event;
  if (starts_with_pair(call.arguments, *node)) take_note_keys(call.arguments, *node, event);
  play_event(call, node, event);
}

void stop_command(Call& call, const NodePtr& node) { play_event(call, node, {NoteEvent::Kind::kStop}); }

void voice_command(Call& call, const NodePtr& node, std::string_view id, std::string_view key) {
  NoteEvent event{.kind = NoteEvent::Kind::kStop,
                  .name = id == graph::NoteName::kAny ? graph::NoteName(id) : note_name(id)};
  if (key == "stop") return play_event(call, node, event);
  const auto index = find_key(*node, key);
  if (!index) refuse_key(*node, key, ErrorCode::kUnknownAddress, "stop");
  event.kind = NoteEvent::Kind::kChange;
  take_own_value(call.arguments, *node, *index, event);
  event.only_smooths = call.arguments.empty();
  event.length =
      to_frames(event.only_smooths ? kGlideSeconds : call.arguments.seconds("the time"), sample_rate_of(call));
  if (!call.arguments.empty()) event.curve = call.arguments.curve();
  call.arguments.finish();
  play_event(call, node, event);
}

void play_event(Call& call, const NodePtr& node, const NoteEvent& event) {
  call.state.latecomers.play(node, event, call.arrival(), call.timing);
}

std::vector<protocol::Argument> arguments_for_drone(const NoteEvent& drone, const node::NodeType& type) {
  std::vector<protocol::Argument> arguments;
  if (drone.kind == NoteEvent::Kind::kNoteOn) {
    arguments = {double{drone.pitch}, double{drone.velocity}};
    if (drone.length > 0) arguments.emplace_back(0.0);  // Its key is up, and the pedal holds it.
  }
  const auto add = [&](std::string_view key, protocol::Argument value) {
    arguments.insert(arguments.end(), {std::string(key), std::move(value)});
  };
  if (!drone.name.empty()) add("id", std::string(drone.name.text()));
  const node::ParameterMap map(type.parameters);
  for (std::size_t key = 0; key < map.note_keys().size(); ++key) {
    if (const auto value = drone.own[key]) add(map.note_keys()[key].name, double{*value});
  }
  for (std::size_t i = 0; drone.from && i < type.progress_keys.size(); ++i)
    add(type.progress_keys[i], double{drone.from->at(i)});
  return arguments;
}

}  // namespace morph::server
