#include "server/host/midi_router.hpp"

#include <set>
#include <utility>

namespace morph::server {
namespace {

std::set<std::pair<graph::Slot*, std::size_t>> sprung_parameters(const graph::MidiMap& map) {
  std::set<std::pair<graph::Slot*, std::size_t>> parameters;
  for (const graph::MidiMap::Route& route : map.routes) {
    if (route.springs_back) parameters.insert({route.slot.get(), route.parameter});
  }
  return parameters;
}

}  // namespace

void MidiRouter::set(std::vector<MidiMapping> mappings) {
  mappings_ = std::move(mappings);
  has_changed_ = true;
}

void MidiRouter::update(bool nodes_changed, const graph::Wiring& wiring, graph::Dispatcher& dispatcher,
                        double sample_rate, const FindSlot& find_slot) {
  const bool is_unused = mappings_.empty() && map_->routes.empty();
  if (!(std::exchange(has_changed_, false) || nodes_changed) || is_unused) return;

  auto map = std::make_shared<graph::MidiMap>();
  for (const MidiMapping& mapping : mappings_) {
    if (const auto slot = find_slot(mapping.node)) add_routes(*map, mapping, slot, sample_rate);
    if (mapping.source.kind == graph::MidiSource::Kind::kMpe) {
      map->zones[graph::MpeZones::index_of(mapping.source.channel)] = {true, mapping.members};
    }
  }
  const std::set<const graph::Slot*> fading = wiring.fading_slots();
  for (const graph::MidiMap::Route& route : map_->routes) {
    if (fading.contains(route.slot.get())) map->routes.emplace_back(route).starts_notes = false;
  }

  const auto still_heard = sprung_parameters(*map);
  for (const auto& [slot, parameter] : sprung_parameters(*map_)) {
    if (!still_heard.contains({slot, parameter})) dispatcher.send(graph::LetSpringBack{slot, parameter});
  }
  dispatcher.send(graph::UseMidiMap{map.get()});
  dispatcher.release(std::exchange(map_, std::move(map)));
}

}  // namespace morph::server
