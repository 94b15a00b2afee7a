#include "engine/graph/midi_map.hpp"

namespace morph::graph {
namespace {

enum MidiStatus : std::uint8_t {
  kNoteOffStatus = 0x80,
  kNoteOnStatus = 0x90,
  kKeyPressureStatus = 0xa0,
  kControlStatus = 0xb0,
  kChannelPressureStatus = 0xd0,
  kBendStatus = 0xe0,
};

constexpr int kAllSoundOff = 120;
constexpr int kAllNotesOff = 123;  // The mode messages after it end all notes too.

std::optional<NoteEvent> note_event(int status, int first, int second) noexcept {
  const auto pitch = static_cast<float>(first);
  if (status == kNoteOnStatus && second > 0)
    return NoteEvent{NoteEvent::Kind::kNoteOn, pitch, static_cast<float>(second)};
  if (status == kNoteOnStatus || status == kNoteOffStatus) return NoteEvent{NoteEvent::Kind::kNoteOff, pitch};
  if (status == kControlStatus && (first == kAllSoundOff || first >= kAllNotesOff))
    return NoteEvent{NoteEvent::Kind::kStop};
  return std::nullopt;
}

// In 0..1, if the message is the source's.
std::optional<float> position_of(const MidiSource& source, int status, int first, int second) noexcept {
  using Kind = MidiSource::Kind;
  const auto seven_bits = [](int value) { return static_cast<float>(value) / 127; };
  if (source.kind == Kind::kController && status == kControlStatus && first == source.controller) {
    return seven_bits(second);
  }
  if (source.kind == Kind::kAftertouch && status == kChannelPressureStatus) return seven_bits(first);
  if (source.kind == Kind::kAftertouch && status == kKeyPressureStatus) return seven_bits(second);
  if (source.kind == Kind::kBend && status == kBendStatus) {
    const int from_centre = (second << 7 | first) - 8192;  // The wheel has one step fewer upwards.
    return 0.5F + static_cast<float>(from_centre) / (from_centre > 0 ? 16382.0F : 16384.0F);
  }
  return std::nullopt;
}

}  // namespace

void MidiMap::play(const MidiMessage& message, Frame now) const noexcept {
  const int status = message.bytes[0] & 0xf0;
  const int channel = (message.bytes[0] & 0x0f) + 1;
  const int first = message.bytes[1] & 0x7f;
  const int second = message.bytes[2] & 0x7f;
  for (const Route& route : routes) {
    if (route.source.channel != channel && route.source.channel != MidiSource::kAnyChannel) continue;
    if (route.source.kind == MidiSource::Kind::kNotes) {
      std::optional<NoteEvent> event = note_event(status, first, second);
      if (!event || (event->starts_note() && !route.starts_notes)) continue;
      event->is_midi = true;
      route.slot->handle(*event, now);
    } else if (const auto position = position_of(route.source, status, first, second)) {
      const float value = std::lerp(route.low, route.high, route.curve(*position));
      route.slot->glide(route.parameter, route.glide ? value : std::round(value), route.glide.value_or(0), {}, now);
      if (route.springs_back) route.slot->note_held_by_midi(route.parameter);
    }
  }
}

}  // namespace morph::graph
