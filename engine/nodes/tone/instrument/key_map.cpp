#include "engine/nodes/tone/instrument/key_map.hpp"

#include <algorithm>

namespace morph::tone {
namespace {

// Calls `take(entry, weight)` for the entries on either side of `value`, or for the nearest if it is past the ends.
template <typename Entry, typename Take>
void take_either_side(const std::vector<Entry>& entries, float Entry::*position, float value, Take take) noexcept {
  const auto above = std::ranges::upper_bound(entries, value, {}, position);
  if (above == entries.begin() || above == entries.end()) {
    take(above == entries.begin() ? entries.front() : entries.back(), 1.0F);
    return;
  }
  const Entry& low = *(above - 1);
  const Entry& high = *above;
  const float fraction = (value - low.*position) / (high.*position - low.*position);
  take(low, 1 - fraction);
  take(high, fraction);
}

// A family is named by its first note.
std::vector<std::size_t> find_families(std::span<const Timbre> timbres) {
  std::vector<std::size_t> founders, families;
  for (std::size_t note = 0; note < timbres.size(); ++note) {
    const auto like = std::ranges::find_if(
        founders, [&](std::size_t founder) { return have_like_partials(timbres[founder], timbres[note]); });
    families.push_back(like != founders.end() ? *like : founders.emplace_back(note));
  }
  return families;
}

}  // namespace

std::size_t Neighbours::nearest() const noexcept { return std::ranges::max(terms(), {}, &Term::weight).note; }

KeyMap::KeyMap(std::span<const KeyPlace> places, std::span<const Timbre> timbres)
    : places_(places.begin(), places.end()), families_(find_families(timbres)) {
  for (std::size_t note = 0; note < places.size(); ++note) {
    if (note == 0 || places[note].key != places[note - 1].key) keys_.push_back({static_cast<float>(places[note].key)});
    keys_.back().layers.push_back({static_cast<float>(places[note].velocity), note});
  }

  // Past the recorded dynamics, the sound goes on changing at the pace that it had between them.
  const auto pace = [&](const Layer& outer, const Layer& inner) {
    return tilt_between(timbres[outer.note], timbres[inner.note]) / std::abs(outer.velocity - inner.velocity);
  };
  for (Key& key : keys_) {
    if (key.layers.size() < 2) continue;
    key.softer_tilt = pace(key.layers.front(), key.layers[1]);
    key.louder_tilt = pace(key.layers.back(), key.layers[key.layers.size() - 2]);
  }
}

Neighbours KeyMap::at(float key, float velocity) const noexcept {
  Neighbours neighbours;
  take_either_side(keys_, &Key::key, key,
                   [&](const Key& recorded, float weight) { add_layers(recorded, weight, velocity, neighbours); });
  split_rectangle(neighbours);
  keep_nearest_family(neighbours);
  return neighbours;
}

void KeyMap::add_layers(const Key& key, float weight, float velocity, Neighbours& neighbours) noexcept {
  constexpr float kMostTilt = 12 * kDecibel;
  take_either_side(key.layers, &Layer::velocity, velocity, [&](const Layer& layer, float share) {
    if (weight * share > 0) neighbours.room[neighbours.size++] = {layer.note, weight * share};
  });
  const float tilt = key.softer_tilt * std::min(velocity - key.layers.front().velocity, 0.0F) +
                     key.louder_tilt * std::max(velocity - key.layers.back().velocity, 0.0F);
  neighbours.tilt += weight * std::clamp(tilt, -kMostTilt, kMostTilt);
}

// Where two keys have the same two dynamics, three corners reach the same point as four, and a voice reads one less.
void KeyMap::split_rectangle(Neighbours& neighbours) const noexcept {
  if (neighbours.size < kMostNeighbours) return;
  auto& [low_soft, low_loud, high_soft, high_loud] = neighbours.room;
  const auto velocity = [&](const Neighbours::Term& term) { return places_[term.note].velocity; };
  if (velocity(low_soft) != velocity(high_soft) || velocity(low_loud) != velocity(high_loud)) return;
  const float moved = std::min(low_loud.weight, high_soft.weight);
  low_loud.weight -= moved;
  high_soft.weight -= moved;
  low_soft.weight += moved;
  high_loud.weight += moved;
}

void KeyMap::keep_nearest_family(Neighbours& neighbours) const noexcept {
  const std::size_t family = families_[neighbours.nearest()];
  std::size_t kept = 0;
  float total = 0;
  for (const Neighbours::Term& term : neighbours.terms()) {
    if (term.weight == 0 || families_[term.note] != family) continue;
    total += term.weight;
    neighbours.room[kept++] = term;
  }
  neighbours.size = kept;
  for (std::size_t i = 0; i < kept; ++i) neighbours.room[i].weight /= total;
}

}  // namespace morph::tone
