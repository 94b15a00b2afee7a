#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "engine/graph/slot.hpp"

namespace morph::graph {

// A MIDI 1.0 channel message, at a frame of the period. Bytes that it does not use are 0.
struct MidiMessage {
  std::size_t offset = 0;
  std::array<std::uint8_t, 3> bytes{};

  [[nodiscard]] bool starts_note() const noexcept { return (bytes[0] & 0xf0) == 0x90 && bytes[2] > 0; }
};

// What a MIDI route listens to.
struct MidiSource {
  enum class Kind { kNotes, kController, kAftertouch, kBend };

  static constexpr int kAnyChannel = 0;

  int channel = kAnyChannel;  // Otherwise 1 to 16.
  Kind kind = Kind::kNotes;
  int controller = 0;

  bool operator==(const MidiSource&) const = default;
};

// Where MIDI goes. It is the one way to a node that bypasses the controller, since it arrives on the audio thread and
// must sound in the same period. Compiled, and in the end freed, on the control thread.
struct MidiMap {
  struct Route {
    MidiSource source;
    std::shared_ptr<Slot> slot;

    // For all but notes.
    std::size_t parameter = 0;
    float low = 0;
    float high = 1;
    modulation::Curve curve;
    std::optional<Frame> glide;  // It hides the steps between 7-bit values. None for a switch or a choice.
    bool springs_back = false;   // A pedal or a wheel, whose position is part of the playing and not of the set-up.

    bool starts_notes = true;  // Not in a node that is on its way out, which only has to hear its keys come up.
  };

  std::vector<Route> routes;

  // Audio thread.
  void play(const MidiMessage& message, Frame now) const noexcept;
};

}  // namespace morph::graph
