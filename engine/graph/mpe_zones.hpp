#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "engine/graph/note_event.hpp"

namespace morph::graph {

// Which channels belong to the two zones of MIDI Polyphonic Expression. A zone is known by its master channel, and its
// members count up from 2 or down from 15. Mappings and configuration messages both set a zone's size, and the newer
// counts. Audio thread.
class MpeZones {
 public:
  static constexpr int kLowerMaster = 1;
  static constexpr int kUpperMaster = 16;
  static constexpr int kMostMembers = 15;

  struct Mapping {
    bool exists = false;
    std::optional<int> members;  // With none, it takes what the other zone leaves.
  };
  using Mapped = std::array<Mapping, 2>;

  [[nodiscard]] static bool is_master(int channel) noexcept {
    return channel == kLowerMaster || channel == kUpperMaster;
  }
  [[nodiscard]] static std::size_t index_of(int master) noexcept { return master == kLowerMaster ? 0 : 1; }

  // The most members that one zone can have beside another of this size.
  [[nodiscard]] static int room_beside(int members) noexcept {
    return members == 0 ? kMostMembers : std::max(kMostMembers - 1 - members, 0);
  }

  void use(const Mapped& mapped) noexcept;

  // The other zone gives way. The bend range goes back to the usual one.
  void configure(int master, int members) noexcept;

  [[nodiscard]] Channels members(int master) const noexcept;
  [[nodiscard]] bool is_member(int master, int channel) const noexcept {
    return (members(master) & channel_bit(channel)) != 0;
  }

  // The semitones of a full bend on a member channel.
  [[nodiscard]] float bend_range(int master) const noexcept { return zones_[index_of(master)].bend_range; }
  void set_bend_range(int master, float semitones) noexcept { zones_[index_of(master)].bend_range = semitones; }

 private:
  static constexpr float kUsualBendRange = 48;

  struct Zone {
    Mapping mapping;
    std::optional<int> size;  // Once it has been set.
    float bend_range = kUsualBendRange;
  };

  void resize(std::size_t index, int members) noexcept;

  std::array<Zone, 2> zones_;
};

}  // namespace morph::graph
