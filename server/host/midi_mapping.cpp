#include "server/host/midi_mapping.hpp"

#include <algorithm>

namespace morph::server {

bool suits(const MidiMapping& mapping, const node::NodeType& type) {
  if (mapping.source.plays_notes()) return type.plays_notes;
  const auto spec = std::ranges::find(type.parameters, mapping.parameter, &node::ParameterSpec::name);
  return spec != type.parameters.end() && !spec->rebuilds;
}

void add_routes(graph::MidiMap& map, const MidiMapping& mapping, const std::shared_ptr<graph::Slot>& slot,
                double sample_rate) {
  using Kind = graph::MidiSource::Kind;
  constexpr double kBendGlideSeconds = 0.005;

  const node::NodeType& type = slot->type();
  const auto add = [&](graph::MidiSource source, std::optional<std::size_t> row, float low, float high) {
    if (!row) return;
    const node::ParameterSpec& spec = type.parameters[*row];
    auto& route = map.routes.emplace_back(graph::MidiMap::Route{
        .source = source, .slot = slot, .parameter = *row, .low = low, .high = high, .curve = mapping.curve});
    if (spec.kind == node::ParameterSpec::Kind::kContinuous) {
      route.glide = to_frames(source.kind == Kind::kBend ? kBendGlideSeconds : kGlideSeconds, sample_rate);
    }
    route.takes_bend_range = mapping.takes_bend_range && source.kind == Kind::kBend;
    route.springs_back =
        spec.role == node::Role::kSustain || (spec.role == node::Role::kBend && source.kind == Kind::kBend);
  };
  if (!suits(mapping, type)) return;
  if (!mapping.source.plays_notes()) {
    const auto spec = std::ranges::find(type.parameters, mapping.parameter, &node::ParameterSpec::name);
    add(mapping.source, spec - type.parameters.begin(), mapping.low, mapping.high);
    return;
  }
  const int channel = mapping.source.channel;
  map.routes.push_back(
      {mapping.source, slot, to_frames(kGlideSeconds, sample_rate), to_frames(kBendGlideSeconds, sample_rate)});
  add({channel, Kind::kController, graph::kSustainPedal}, type.row_of(node::Role::kSustain), 0, 1);
  if (mapping.high != 0) add({channel, Kind::kBend}, type.row_of(node::Role::kBend), mapping.low, mapping.high);
  if (mapping.source.kind == Kind::kMpe)
    add({channel, Kind::kController, graph::kTimbre}, type.row_of(node::Role::kAlpha), 0, 1);
}

}  // namespace morph::server
