#include "server/host/midi_mapping.hpp"

#include <algorithm>

namespace morph::server {

bool suits(const MidiMapping& mapping, const node::NodeType& type) {
  if (mapping.source.kind == graph::MidiSource::Kind::kNotes) return type.plays_notes;
  const auto spec = std::ranges::find(type.parameters, mapping.parameter, &node::ParameterSpec::name);
  return spec != type.parameters.end() && !spec->rebuilds;
}

void add_routes(graph::MidiMap& map, const MidiMapping& mapping, const node::NodeType& type,
                const std::shared_ptr<graph::Slot>& slot, double sample_rate) {
  using Kind = graph::MidiSource::Kind;
  constexpr int kSustainPedal = 64;
  constexpr double kBendGlideSeconds = 0.005;

  const auto add = [&](graph::MidiSource source, std::string_view name, float low, float high) {
    const auto spec = std::ranges::find(type.parameters, name, &node::ParameterSpec::name);
    if (spec == type.parameters.end() || spec->rebuilds) return;
    auto& route = map.routes.emplace_back(graph::MidiMap::Route{
        source, slot, static_cast<std::size_t>(spec - type.parameters.begin()), low, high, mapping.curve});
    if (spec->kind == node::ParameterSpec::Kind::kContinuous) {
      route.glide = to_frames(source.kind == Kind::kBend ? kBendGlideSeconds : kGlideSeconds, sample_rate);
    }
  };
  if (mapping.source.kind != Kind::kNotes) {
    add(mapping.source, mapping.parameter, mapping.low, mapping.high);
  } else if (type.plays_notes) {
    map.routes.push_back({mapping.source, slot});
    add({mapping.source.channel, Kind::kController, kSustainPedal}, "sustain", 0, 1);
    if (mapping.high != 0) add({mapping.source.channel, Kind::kBend}, "bend", mapping.low, mapping.high);
  }
}

}  // namespace morph::server
