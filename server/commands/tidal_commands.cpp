// /dirt/play, the event that TidalCycles sends to SuperDirt: a list of names and values.
#include <array>
#include <map>

#include "server/commands/commands.hpp"
#include "server/commands/node_commands.hpp"
#include "server/commands/note_commands.hpp"
#include "server/host/limits.hpp"

namespace morph::server {
namespace {

class DirtEvent {
 public:
  explicit DirtEvent(Arguments arguments) {
    while (!arguments.empty()) {
      const std::string key = arguments.name("a key");
      values_[key] = &arguments.any(fmt::format("the value of {}", key));
    }
  }

  [[nodiscard]] std::optional<Arguments> find(std::string_view key) const {
    const auto entry = values_.find(key);
    return entry == values_.end() ? std::nullopt : std::optional(Arguments({entry->second, 1}));
  }

  [[nodiscard]] std::optional<double> number(std::string_view key) const {
    constexpr double kBound = 1e9;
    auto value = find(key);
    return value ? std::optional(value->number(key, -kBound, kBound)) : std::nullopt;
  }

  [[nodiscard]] std::string node() const {
    auto value = find("s");
    if (!value) throw Error(ErrorCode::kBadArgument, "the key \"s\", which names the node, is missing");
    return value->name("s");
  }

 private:
  std::map<std::string, const protocol::Argument*, std::less<>> values_;
};

// In SuperDirt, note 0 in octave 5 is middle C, and amplitude goes as the fourth power of `gain`.
graph::NoteEvent note_of(const DirtEvent& event, double sample_rate) {
  constexpr double kVelocityAtUnity = 90;
  constexpr double kUsualSeconds = 1;
  std::optional<double> pitch = event.number("midinote");
  const std::optional<double> note = event.find("note") ? event.number("note") : event.number("n");
  if (!pitch && note) pitch = *note + 12 * event.number("octave").value_or(5);

  // Amplitude goes roughly as the square of velocity.
  const double velocity = kVelocityAtUnity * std::pow(std::max(0.0, event.number("gain").value_or(1)), 2);
  const double step = event.number("delta").value_or(kUsualSeconds) * event.number("legato").value_or(1);
  const double seconds = std::clamp(event.number("sustain").value_or(step), 0.0, kMaxSeconds);
  const bool is_timed = pitch || event.find("sustain") || event.find("legato");
  return {.kind = pitch ? graph::NoteEvent::Kind::kNoteOn : graph::NoteEvent::Kind::kPlay,
          .pitch = static_cast<float>(std::clamp(pitch.value_or(0), 0.0, 127.0)),
          .velocity = static_cast<float>(std::min(velocity, 127.0)),
          .length = is_timed ? std::max<Frame>(1, to_frames(seconds, sample_rate)) : 0};
}

// The parameters that an event sets. The list is closed: a pattern may already use the name of a later parameter, such
// as pan or attack, in the sense that it has for SuperDirt.
bool is_set_by_events(const node::NodeType& type, std::string_view parameter) {
  static const std::map<std::string_view, std::vector<std::string_view>> kParameters{
      {"body",
       {"alpha", "mix", "domain", "size", "modes", "alpha_offset_modes", "alpha_offset_low", "alpha_offset_high",
        "alpha_offset_reverb"}},
      {"string",
       {"alpha", "even", "voices", "bend", "alpha_offset_exciter", "alpha_offset_string", "alpha_offset_plate"}},
      {"tone",
       {"alpha", "even", "envelope", "hold", "voices", "bend", "alpha_offset_time", "alpha_offset_envelope",
        "alpha_offset_frequency", "alpha_offset_amplitude", "alpha_offset_noise"}},
      {"partials", {"alpha", "match", "align", "blend", "window", "release", "voices", "bend"}},
      {"player", {"loop", "speed"}},
  };
  const auto known = kParameters.find(type.name);
  return known != kParameters.end() && std::ranges::count(known->second, parameter) > 0;
}

// Keys that are neither parameters nor of the note are meant for other targets, and are passed over.
void dirt_play(Call& call) {
  const DirtEvent event(call.arguments);
  const NodePtr node = call.state.patch.at(event.node());
  const node::NodeType& type = node->type();
  const graph::NoteEvent note = note_of(event, call.state.patch.engine().format().sample_rate);

  // A note must start with its values in place.
  const auto length = type.plays_notes ? std::optional<Frame>(0) : std::nullopt;
  std::vector<graph::GlideParameter> glides;
  for (std::size_t i = 0; i < type.parameters.size(); ++i) {
    const node::ParameterSpec& spec = type.parameters[i];
    auto value = event.find(spec.name);
    if (value && is_set_by_events(type, spec.name)) {
      glides.push_back({node->slot.get(), i, value->value(spec), length});
    }
  }
  if (const auto gain = event.number("gain"); gain && !type.plays_notes) {
    const auto db = static_cast<float>(80 * std::log10(std::max(*gain, 1e-3)));
    glides.push_back({node->slot.get(), type.row_of(node::Role::kGain).value_or(0), db});
  }
  call.may_merge = false;
  set_parameters(call, node, glides, /*is_awaited=*/!call.timing.tag);
  if (type.plays_notes && note.velocity > 0) play_event(call, node, note);
}

}  // namespace

std::span<const Command> tidal_commands() {
  static constexpr std::array kCommands{Command{"/dirt/play", "s NODE [KEY VALUE...]", dirt_play}};
  return kCommands;
}

std::string dirt_node(Arguments arguments) { return DirtEvent(arguments).node(); }

}  // namespace morph::server
