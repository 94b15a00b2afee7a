// What the control thread asks of the audio thread. Whatever a command points to stays with the control thread, which
// keeps it alive for as long as the engine can reach it.
#pragma once

#include <optional>
#include <type_traits>
#include <variant>

#include "engine/graph/midi_map.hpp"
#include "engine/graph/plan.hpp"

namespace morph::graph {

struct UsePlan {
  const Plan* plan;
  std::optional<Frame> crossfade;  // Of the outputs, in place of the usual short fade.
};

struct UseMidiMap {
  const MidiMap* map;
};

struct GlideParameter {
  Slot* slot;
  std::size_t parameter;
  float target;
  std::optional<Frame> length;
  modulation::Curve curve;
};

struct MoveParameter {
  Slot* slot;
  std::size_t parameter;
  modulation::Mover* mover;  // Null holds the present value.
  Frame head_start = 0;      // It goes on as if it had been running for this long.
};

struct AddToParameter {
  Slot* slot;
  std::size_t parameter;
  std::size_t layer;
  modulation::Mover* mover;  // Null ends the one on that layer.
};

struct FollowNotes {
  Slot* slot;
  std::size_t key;
  std::optional<node::NoteFollower> follower;  // None ends the one on that key.
};

// For a MIDI pedal or wheel that is no longer listened to.
struct LetSpringBack {
  Slot* slot;
  std::size_t parameter;
};

struct UseWeights {
  Slot* slot;
  const Weights* weights;
  bool at_once;
};

struct HandleEvent {
  Slot* slot;
  NoteEvent event;
};

struct ReplaceBuild {
  Slot* slot;
  Build* next;  // Already attached.
};

struct ReportOnSlot {
  const Slot* slot;
  Slot::Report* report;
};

struct Panic {};

using Action = std::variant<Panic, UsePlan, UseMidiMap, GlideParameter, MoveParameter, AddToParameter, FollowNotes,
                            LetSpringBack, UseWeights, HandleEvent, ReplaceBuild, ReportOnSlot>;

struct Command {
  Frame due = 0;  // One that is already past lands at once.
  Action action;
};

static_assert(std::is_trivially_copyable_v<Command>);

}  // namespace morph::graph
