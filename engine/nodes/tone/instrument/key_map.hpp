#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/nodes/tone/instrument/timbre.hpp"

namespace morph::tone {

// Two keys, with two dynamics of each.
inline constexpr std::size_t kMostNeighbours = 4;

// Where a recorded note lies on the keyboard.
struct KeyPlace {
  int key = 0;
  int velocity = 0;

  auto operator<=>(const KeyPlace&) const = default;
};

// The recorded notes that one key and velocity is a morph of.
struct Neighbours {
  struct Term {
    std::size_t note;
    float weight;
  };

  std::array<Term, kMostNeighbours> room{};
  std::size_t size = 0;
  float tilt = 0;  // The first term of a Colour, for a velocity softer or louder than any that was recorded.

  [[nodiscard]] std::span<const Term> terms() const noexcept { return {room.data(), size}; }
  [[nodiscard]] std::size_t nearest() const noexcept;
};

// Finds them. Made on a loader; any thread from then on.
class KeyMap {
 public:
  KeyMap() = default;

  // One timbre for each place. There is at least one, and they rise.
  KeyMap(std::span<const KeyPlace> places, std::span<const Timbre> timbres);

  // The weights are over 0, and sum to 1.
  [[nodiscard]] Neighbours at(float key, float velocity) const noexcept;

 private:
  struct Layer {
    float velocity;
    std::size_t note;
  };

  struct Key {
    float key;
    std::vector<Layer> layers;
    float softer_tilt = 0;  // For each step of velocity past the softest layer,
    float louder_tilt = 0;  // and past the loudest.
  };

  static void add_layers(const Key& key, float weight, float velocity, Neighbours& neighbours) noexcept;
  void split_rectangle(Neighbours& neighbours) const noexcept;
  void keep_nearest_family(Neighbours& neighbours) const noexcept;

  std::vector<Key> keys_;
  std::vector<KeyPlace> places_;       // By note.
  std::vector<std::size_t> families_;  // By note. Only notes of one family can be morphed and stay in tune.
};

}  // namespace morph::tone
