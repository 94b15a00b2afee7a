#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/node/note.hpp"

namespace morph::graph {

// The ID that a user gave a note. It takes no memory of its own, so nothing has to free it.
class NoteName {
 public:
  static constexpr std::string_view kAny = "*";  // In an event, it stands for every name.

  NoteName() = default;

  // A long name is replaced by a short digest of it, which then names the same note.
  explicit NoteName(std::string_view text) noexcept;

  [[nodiscard]] bool empty() const noexcept { return letters_.front() == 0; }
  [[nodiscard]] std::string_view text() const noexcept { return letters_.data(); }

  auto operator<=>(const NoteName&) const = default;

 private:
  std::array<char, 16> letters_{};
};

// A set of MIDI channels, one to a bit. Channel 0 stands for the notes that did not come by MIDI and have no name.
using Channels = std::uint32_t;
[[nodiscard]] constexpr Channels channel_bit(int channel) noexcept { return Channels{1} << channel; }
inline constexpr Channels kMidiChannels = 0x1fffe;

// Something that a performer does to a node. It lands just before the first frame of the next slice.
struct NoteEvent {
  enum class Kind : std::uint8_t {
    kNoteOn,
    kNoteOff,  // The key comes up.
    kPlay,     // Once, at the sound's own pitch and length.
    kStop,     // Releases notes whatever the pedals do.
    kChange,   // Glides notes' own values.
  };

  static constexpr float kAnyPitch = -1;

  Kind kind = Kind::kPlay;
  float pitch = 0;     // MIDI, with fractions.
  float velocity = 0;  // Over 0, up to 127. 0 gives a kPlay the usual one.
  // The key comes up by itself after this many frames; 0 waits for a kNoteOff. Of a kChange, the time that it takes.
  Frame length = 0;
  NoteName name;
  node::NoteValues own;
  std::optional<node::Progress> from;
  modulation::Curve curve;        // Of a kChange.
  std::optional<Channels> reach;  // If it came by MIDI and starts no note: whose notes it can mean.
  std::uint8_t channel = 0;       // If it came by MIDI and starts a note: 1 to 16.
  bool is_mpe = false;            // That channel is the note's alone.
  bool only_smooths = false;      // The length of a kChange is there to hide a step, and is not part of the music.

  [[nodiscard]] bool starts_note() const noexcept { return kind == Kind::kNoteOn || kind == Kind::kPlay; }
  [[nodiscard]] bool ends_notes() const noexcept { return kind == Kind::kNoteOff || kind == Kind::kStop; }

  // Whether this is meant for the note that `start` began: by its name if this has one, and else by its pitch. A kStop
  // with no name means every note. With `any_ends_play`, every note-off without a name means a kPlay without one.
  [[nodiscard]] bool means(const NoteEvent& start, bool any_ends_play = false) const noexcept;
};

}  // namespace morph::graph
