#include "engine/node/parameter_map.hpp"

#include <stdexcept>

namespace morph::node {

ParameterMap::ParameterMap(std::span<const ParameterSpec> table) {
  constexpr float kMostBend = 96;  // The widest range of MPE.
  for (std::size_t row = 0; row < table.size(); ++row) {
    const ParameterSpec& spec = table[row];
    if (spec.role != Role::kNone) rows_[static_cast<std::size_t>(spec.role)] = static_cast<std::uint8_t>(row);
    if (spec.role == Role::kAlpha) set_key(kAlphaKey, {spec.name, spec.min, spec.max, row});
    if (!spec.is_note_key) continue;
    if (key_count_ == kMaxNoteKeys) throw std::logic_error("a node type has more note keys than kMaxNoteKeys");
    set_key(key_count_++, {spec.name, spec.min, spec.max, row});
  }
  set_key(kPressureKey, {"pressure"});
  set_key(kGainKey, {kGainParameter.name, kGainParameter.min, kGainParameter.max, row_of(Role::kGain), true});
  set_key(kBendKey, {kBendParameter.name, -kMostBend, kMostBend, row_of(Role::kBend), true});
  set_key(kPanKey, {kPanParameter.name, kPanParameter.min, kPanParameter.max, row_of(Role::kPan)});
}

std::vector<std::string_view> ParameterMap::key_names() const {
  std::vector<std::string_view> names;
  for (const NoteKey& key : note_keys()) {
    if (!key.name.empty()) names.push_back(key.name);
  }
  return names;
}

void ParameterMap::set_key(std::size_t key, const NoteKey& spec) noexcept {
  keys_[key] = spec;
  if (spec.row) keys_by_row_[*spec.row] = static_cast<std::uint8_t>(key);
}

}  // namespace morph::node
