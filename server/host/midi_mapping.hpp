#pragma once

#include <string>
#include <vector>

#include "engine/graph/midi_map.hpp"

namespace morph::server {

// One line of the MIDI set-up. It holds names, so it outlives the removal of its node and applies to the next node of
// that name.
struct MidiMapping {
  graph::MidiSource source;
  std::string node;
  std::string parameter;  // Empty for notes, which bring the sustain pedal and the bend wheel with them.
  float low = 0;          // For notes, the bend wheel's ends in semitones.
  float high = 0;
  modulation::Curve curve;
  bool takes_bend_range = false;  // For notes: those ends last only until a sender sets its own.
  std::optional<int> members;     // Of an MPE zone, if their number was given.
};

// Whether a node of this type has what `mapping` names.
[[nodiscard]] bool suits(const MidiMapping& mapping, const node::NodeType& type);

// Adds the routes that `mapping` stands for on that slot: none, if its type lacks what it names.
void add_routes(graph::MidiMap& map, const MidiMapping& mapping, const std::shared_ptr<graph::Slot>& slot,
                double sample_rate);

}  // namespace morph::server
