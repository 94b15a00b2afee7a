#include "engine/graph/mpe_zones.hpp"

#include <utility>

namespace morph::graph {

void MpeZones::use(const Mapped& mapped) noexcept {
  for (std::size_t index = 0; index < zones_.size(); ++index) {
    Zone& zone = zones_[index];
    const std::optional<int> before = std::exchange(zone.mapping, mapped[index]).members;
    if (zone.mapping.members == before) continue;
    if (zone.mapping.members) {
      resize(index, *zone.mapping.members);
    } else if (zone.size == before) {
      zone.size.reset();
    }
  }
}

void MpeZones::configure(int master, int members) noexcept {
  resize(index_of(master), std::min(members, kMostMembers));
  set_bend_range(master, kUsualBendRange);
}

void MpeZones::resize(std::size_t index, int members) noexcept {
  zones_[index].size = members;
  if (std::optional<int>& other = zones_[1 - index].size) other = std::min(*other, room_beside(members));
}

Channels MpeZones::members(int master) const noexcept {
  const Zone& other = zones_[1 - index_of(master)];
  const int left_over = other.size ? room_beside(*other.size) : other.mapping.exists ? kMostMembers / 2 : kMostMembers;
  const int size = zones_[index_of(master)].size.value_or(left_over);
  return (channel_bit(size) - 1) << (master == kLowerMaster ? master + 1 : master - size);
}

}  // namespace morph::graph
