#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "engine/graph/midi_message.hpp"
#include "engine/graph/mpe_zones.hpp"
#include "engine/graph/slot.hpp"

namespace morph::graph {

// What a MIDI route listens to.
struct MidiSource {
  enum class Kind { kNotes, kMpe, kController, kAftertouch, kBend };

  static constexpr int kAnyChannel = 0;

  int channel = kAnyChannel;  // Otherwise 1 to 16. Of an MPE zone, its master channel.
  Kind kind = Kind::kNotes;
  int controller = 0;

  [[nodiscard]] bool plays_notes() const noexcept { return kind == Kind::kNotes || kind == Kind::kMpe; }
  bool operator==(const MidiSource&) const = default;
};

// Where MIDI goes. It is the one way to a node that bypasses the controller, since it arrives on the audio thread and
// must sound in the same period. Compiled, and in the end freed, on the control thread.
struct MidiMap {
  struct Route {
    MidiSource source;
    std::shared_ptr<Slot> slot;

    std::optional<Frame> glide;  // It hides the steps between 7-bit values. None for a switch or a choice.
    Frame bend_glide = 0;        // The same for a note's own bend.
    // For all but notes.
    std::size_t parameter = 0;
    float low = 0;
    float high = 1;
    modulation::Curve curve;
    bool takes_bend_range = false;  // The one that a sender sets, if it does, in place of `low` and `high`.
    bool springs_back = false;      // A pedal or a wheel, whose position is part of the playing and not of the set-up.

    bool starts_notes = true;  // Not in a node that is on its way out, which only has to hear its keys come up.
  };

  std::vector<Route> routes;
  MpeZones::Mapped zones;
};

}  // namespace morph::graph
