#include "engine/graph/midi_input.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace morph::graph {
namespace {

using Status = MidiMessage::Status;
using SourceKind = MidiSource::Kind;

template <typename Visit>
void for_each_channel(Channels channels, const Visit& visit) noexcept {
  for (int channel = 1; channel <= 16; ++channel) {
    if ((channels & channel_bit(channel)) != 0) visit(channel);
  }
}

bool listens_to(const MidiSource& source, int channel) noexcept {
  return source.channel == channel || source.channel == MidiSource::kAnyChannel;
}

bool is_moved_by(const MidiSource& source, const MidiMessage& message) noexcept {
  const Status status = message.status();
  if (source.kind == SourceKind::kController) return message.is_control(source.controller);
  if (source.kind == SourceKind::kAftertouch)
    return status == Status::kChannelPressure || status == Status::kKeyPressure;
  return status == Status::kBend;
}

// Where Reset All Controllers puts the source, if it is not there already.
std::optional<float> way_back(const MidiSource& source, const MidiChannel::Positions& positions) noexcept {
  if (source.kind == SourceKind::kBend && positions.wheel != MidiChannel::kCentre) return MidiChannel::kCentre;
  if (source.kind == SourceKind::kAftertouch && (positions.pressure > 0 || positions.had_key_pressure)) return 0;
  if (source.kind == SourceKind::kController && positions.moved[static_cast<std::size_t>(source.controller)]) {
    return MidiChannel::rest_of(source.controller);
  }
  return std::nullopt;
}

void lift_keys(Slot& slot, Channels channels, float pitch, Frame now) noexcept {
  slot.handle({.kind = NoteEvent::Kind::kNoteOff, .pitch = pitch, .reach = channels}, now);
}

void change_notes(const MidiMap::Route& route, int channel, float pitch, std::size_t key, float value,
                  Frame now) noexcept {
  route.slot->handle({.kind = NoteEvent::Kind::kChange,
                      .pitch = pitch,
                      .length = key == node::kBendKey ? route.bend_glide : route.glide.value_or(0),
                      .own = node::NoteValues().set(key, value),
                      .reach = channel_bit(channel),
                      .only_smooths = true},
                     now);
}

}  // namespace

// A channel that enters or leaves a zone loses its notes, whose keys might never be heard to come up.
template <typename Change>
void MidiInput::change_zones(const Change& change, Frame now) noexcept {
  const MpeZones before = zones_;
  change();
  for (const Route& route : routes_) {
    if (route.source.kind != SourceKind::kMpe) continue;
    const Channels moved = before.members(route.source.channel) ^ zones_.members(route.source.channel);
    if (moved == 0) continue;
    lift_keys(*route.slot, moved, NoteEvent::kAnyPitch, now);
    for_each_channel(moved, [&](int channel) { state_of(channel).positions.wheel = MidiChannel::kCentre; });
  }
}

void MidiInput::use(const MidiMap& map, Frame now) noexcept {
  routes_ = map.routes;
  change_zones([&] { zones_.use(map.zones); }, now);
}

void MidiInput::forget_positions() noexcept {
  for (MidiChannel& channel : channels_) channel.positions = {};
}

void MidiInput::play(const MidiMessage& message, Frame now) noexcept {
  const int channel = message.channel();
  MidiChannel& state = state_of(channel);
  state.hear(message);
  if (message.is_control(kResetAllControllers)) reset_controllers(channel, now);
  if (state.is_data_for(MidiChannel::kBendRange, message)) enter_bend_range(message, now);
  if (state.is_data_for(MidiChannel::kMpeConfiguration, message) && message.is_control(kDataEntry) &&
      MpeZones::is_master(channel)) {
    change_zones([&] { zones_.configure(channel, message.second()); }, now);
    state.bend_range.reset();
  }
  for (const Route& route : routes_) {
    if (route.source.plays_notes()) {
      play_notes(route, message, now);
    } else if (listens_to(route.source, channel) && is_moved_by(route.source, message)) {
      move(route, channel, message.position(), now);
    }
  }
}

void MidiInput::move(const Route& route, int channel, float position, Frame now) noexcept {
  const std::optional<float> range = route.takes_bend_range ? state_of(channel).bend_range : std::nullopt;
  const float value = std::lerp(range ? -*range : route.low, range.value_or(route.high), route.curve(position));
  route.slot->glide(route.parameter, route.glide ? value : std::round(value), route.glide.value_or(0), {}, now);
  if (route.springs_back) route.slot->note_held_by_midi(route.parameter);
}

MidiInput::Role MidiInput::role_of(const Route& route, int channel) const noexcept {
  if (route.source.kind == SourceKind::kNotes) return listens_to(route.source, channel) ? Role::kPlain : Role::kNone;
  if (channel == route.source.channel) return Role::kMaster;
  return zones_.is_member(route.source.channel, channel) ? Role::kMember : Role::kNone;
}

// What a note on that channel has for itself. Of a zone's pressure and a member's, the greater counts.
node::NoteValues MidiInput::values_of(const Route& route, int channel) noexcept {
  const MidiChannel& state = state_of(channel);
  node::NoteValues values;
  std::optional<float> pressure = state.positions.pressure;
  if (role_of(route, channel) == Role::kMember) {
    const float range =
        std::min(zones_.bend_range(route.source.channel), route.slot->map().note_keys()[node::kBendKey].max);
    values.set(node::kBendKey, std::lerp(-range, range, state.positions.wheel));
    if (state.timbre && route.slot->map().alpha().row) values.set(node::kAlphaKey, *state.timbre);
    pressure = std::max(pressure, state_of(route.source.channel).positions.pressure);
  }
  if (pressure) values.set(node::kPressureKey, *pressure);
  return values;
}

void MidiInput::update_notes(const Route& route, int channel, std::size_t key, Frame now) noexcept {
  if (const auto value = values_of(route, channel)[key])
    change_notes(route, channel, NoteEvent::kAnyPitch, key, *value, now);
}

void MidiInput::play_notes(const Route& route, const MidiMessage& message, Frame now) noexcept {
  const int channel = message.channel();
  const Role role = role_of(route, channel);
  if (role == Role::kNone) return;
  const auto pitch = static_cast<float>(message.first());
  const Status status = message.status();
  if (message.starts_note()) {
    if (!route.starts_notes) return;
    route.slot->handle({.kind = NoteEvent::Kind::kNoteOn,
                        .pitch = pitch,
                        .velocity = static_cast<float>(message.second()),
                        .own = values_of(route, channel),
                        .channel = static_cast<std::uint8_t>(channel),
                        .is_mpe = role == Role::kMember},
                       now);
  } else if (status == Status::kNoteOn || status == Status::kNoteOff) {
    lift_keys(*route.slot, channel_bit(channel) | (role == Role::kPlain ? channel_bit(0) : 0), pitch, now);
  } else if (status == Status::kKeyPressure) {
    change_notes(route, channel, pitch, node::kPressureKey, message.position(), now);
  } else if (status == Status::kChannelPressure) {
    const Channels reach = channel_bit(channel) | (role == Role::kMaster ? zones_.members(channel) : 0);
    for_each_channel(reach, [&](int each) { update_notes(route, each, node::kPressureKey, now); });
  } else if (status == Status::kBend) {
    update_notes(route, channel, node::kBendKey, now);
  } else if (status == Status::kControl) {
    play_controller(route, role, message, now);
  }
}

void MidiInput::play_controller(const Route& route, Role role, const MidiMessage& message, Frame now) noexcept {
  const int channel = message.channel();
  const int controller = message.first();
  if (controller == kTimbre) update_notes(route, channel, node::kAlphaKey, now);
  if (controller == kSostenutoPedal && role != Role::kMember) route.slot->set_sostenuto(message.position() > 0.5F, now);
  if (controller == kAllSoundOff) route.slot->silence_notes();
  if (controller >= kAllNotesOff) {
    const Channels others =
        role == Role::kMember ? 0 : channel_bit(0) | (role == Role::kMaster ? zones_.members(channel) : 0);
    lift_keys(*route.slot, channel_bit(channel) | others, NoteEvent::kAnyPitch, now);
  }
}

// On a member channel it sets the range of all that zone's members.
void MidiInput::enter_bend_range(const MidiMessage& data, Frame now) noexcept {
  const int channel = data.channel();
  std::optional<float>& range = state_of(channel).bend_range;
  range = MidiChannel::entered_bend_range(range.value_or(MidiChannel::kUsualBendRange), data);
  repeat_wheel(channel, now);
  for (const int master : {MpeZones::kLowerMaster, MpeZones::kUpperMaster}) {
    if (!zones_.is_member(master, channel)) continue;
    zones_.set_bend_range(master, MidiChannel::entered_bend_range(zones_.bend_range(master), data));
    for (const Route& route : routes_) {
      if (route.source != MidiSource{master, SourceKind::kMpe}) continue;
      for_each_channel(zones_.members(master), [&](int each) { update_notes(route, each, node::kBendKey, now); });
    }
  }
}

void MidiInput::repeat_wheel(int channel, Frame now) noexcept {
  const float wheel = state_of(channel).positions.wheel;
  for (const Route& route : routes_) {
    if (route.takes_bend_range && listens_to(route.source, channel) && wheel != MidiChannel::kCentre)
      move(route, channel, wheel, now);
  }
}

// On a master channel it resets the whole zone.
void MidiInput::reset_controllers(int channel, Frame now) noexcept {
  const bool has_zone = std::ranges::count(routes_, MidiSource{channel, SourceKind::kMpe}, &Route::source) > 0;
  for_each_channel(channel_bit(channel) | (has_zone ? zones_.members(channel) : 0),
                   [&](int each) { bring_to_rest(each, now); });
}

void MidiInput::bring_to_rest(int channel, Frame now) noexcept {
  const MidiChannel::Positions before = std::exchange(state_of(channel).positions, {});
  for (const Route& route : routes_) {
    if (route.source.plays_notes()) {
      const Role role = role_of(route, channel);
      if (role == Role::kNone) continue;
      if (before.moved[kSostenutoPedal] && role != Role::kMember) route.slot->set_sostenuto(false, now);
      if (before.pressure || before.had_key_pressure || role == Role::kMember) {
        change_notes(route, channel, NoteEvent::kAnyPitch, node::kPressureKey, 0, now);
      }
      update_notes(route, channel, node::kBendKey, now);
    } else if (const auto position = way_back(route.source, before); position && listens_to(route.source, channel)) {
      route.springs_back ? route.slot->let_spring_back(route.parameter, now) : move(route, channel, *position, now);
    }
  }
}

}  // namespace morph::graph
