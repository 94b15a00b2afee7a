#pragma once

#include <memory>
#include <vector>

#include "engine/nodes/tone/instrument/key_map.hpp"
#include "engine/nodes/tone/instrument/packed_tone.hpp"
#include "engine/nodes/tone/model/source.hpp"

namespace morph::tone {

inline constexpr float kMostZoneGain = 100 * kDecibel;  // Either way.

// One recorded note of an instrument.
struct Zone {
  KeyPlace place;  // Its key is the one that it sounds at.
  float gain = 0;  // Added to its levels. A voice then adds what the velocity gives, as for any tone.
  PackedTone tone;
};

// A tone of many notes and dynamics. Made on a loader, and never changed.
class InstrumentModel final : public node::Model {
 public:
  using Sources = std::shared_ptr<const std::vector<Source>>;  // One for each zone.

  // At least one zone, by rising place. A key sounds `transposition` semitones higher.
  InstrumentModel(std::vector<Zone> zones, int transposition);

  [[nodiscard]] std::span<const Zone> zones() const noexcept { return zones_; }
  [[nodiscard]] int transposition() const noexcept { return transposition_; }
  [[nodiscard]] const KeyMap& key_map() const noexcept { return key_map_; }

  // Those of the usual form are ready, and every chain shares them. Others take a while.
  [[nodiscard]] Sources sources(Form form, const Landmarks& landmarks, const Landmarks& noise_landmarks) const;

  [[nodiscard]] std::vector<node::Fact> describe() const override;
  void save(const std::filesystem::path& file) const override;
  [[nodiscard]] static InstrumentModel open(const files::Archive& archive);

 private:
  std::vector<Zone> zones_;
  int transposition_;
  KeyMap key_map_;
  Sources usual_sources_;
};

}  // namespace morph::tone
