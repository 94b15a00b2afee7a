#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "engine/graph/dispatcher.hpp"
#include "engine/graph/wiring.hpp"
#include "server/host/midi_mapping.hpp"

namespace morph::server {

// Keeps the engine's MIDI map true to the mappings and to the nodes that there are. Control thread.
class MidiRouter {
 public:
  // The slot of the node with that name, or null.
  using FindSlot = std::function<std::shared_ptr<graph::Slot>(const std::string& name)>;

  [[nodiscard]] const std::vector<MidiMapping>& mappings() const noexcept { return mappings_; }
  void set(std::vector<MidiMapping> mappings);

  // Sends a new map if one is due. A node that is fading out goes on hearing all but new notes, so that its keys still
  // come up. A pedal or wheel that is no longer listened to springs back.
  void update(bool nodes_changed, const graph::Wiring& wiring, graph::Dispatcher& dispatcher, double sample_rate,
              const FindSlot& find_slot);

 private:
  std::vector<MidiMapping> mappings_;
  std::shared_ptr<const graph::MidiMap> map_ = std::make_shared<graph::MidiMap>();
  bool has_changed_ = false;
};

}  // namespace morph::server
