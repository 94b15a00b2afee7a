#pragma once

#include <array>
#include <span>

#include "engine/graph/midi_channel.hpp"
#include "engine/graph/midi_map.hpp"

namespace morph::graph {

// Receives MIDI 1.0 and MPE, and plays the nodes that a map names. What the senders have set outlasts the maps.
// Audio thread.
class MidiInput {
 public:
  void use(const MidiMap& map, Frame now) noexcept;
  void play(const MidiMessage& message, Frame now) noexcept;

  // For when the nodes' pedals and wheels have been let go by other means.
  void forget_positions() noexcept;

 private:
  using Route = MidiMap::Route;

  // How a channel stands to a route of notes.
  enum class Role { kNone, kPlain, kMaster, kMember };

  [[nodiscard]] MidiChannel& state_of(int channel) noexcept { return channels_[static_cast<std::size_t>(channel - 1)]; }
  [[nodiscard]] Role role_of(const Route& route, int channel) const noexcept;
  [[nodiscard]] node::NoteValues values_of(const Route& route, int channel) noexcept;

  void play_notes(const Route& route, const MidiMessage& message, Frame now) noexcept;
  void play_controller(const Route& route, Role role, const MidiMessage& message, Frame now) noexcept;
  void update_notes(const Route& route, int channel, std::size_t key, Frame now) noexcept;
  void move(const Route& route, int channel, float position, Frame now) noexcept;

  void enter_bend_range(const MidiMessage& data, Frame now) noexcept;
  void repeat_wheel(int channel, Frame now) noexcept;
  void reset_controllers(int channel, Frame now) noexcept;
  void bring_to_rest(int channel, Frame now) noexcept;

  template <typename Change>
  void change_zones(const Change& change, Frame now) noexcept;

  std::span<const Route> routes_;
  std::array<MidiChannel, 16> channels_;
  MpeZones zones_;
};

}  // namespace morph::graph
