#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "engine/node/parameter_spec.hpp"

namespace morph::node {

// What a note may have its own value of. The rows of a type's table that are marked `is_note_key` come after these.
enum NoteKeyIndex : std::size_t { kPressureKey, kGainKey, kBendKey, kPanKey, kAlphaKey, kFirstTypeKey };
inline constexpr std::size_t kMaxNoteKeys = 14;

// A set of note keys, one to a bit.
using KeySet = std::uint16_t;
[[nodiscard]] constexpr KeySet key_bit(std::size_t key) noexcept { return static_cast<KeySet>(1U << key); }

struct NoteKey {
  std::string_view name;  // Empty if the type lacks this key.
  float min = 0;
  float max = 1;
  std::optional<std::size_t> row;  // Of the node's own value, if it has one.
  bool adds = false;               // To the node's value. Otherwise it stands in for it.
};

// Where the engine finds things in one type's table of parameters. It never changes. Any thread.
class ParameterMap {
 public:
  explicit ParameterMap(std::span<const ParameterSpec> table);

  [[nodiscard]] std::optional<std::size_t> row_of(Role role) const noexcept {
    return rows_[static_cast<std::size_t>(role)];
  }

  [[nodiscard]] std::span<const NoteKey> note_keys() const noexcept { return {keys_.data(), key_count_}; }
  [[nodiscard]] std::vector<std::string_view> key_names() const;  // Of those that it has. Not on the audio thread.
  [[nodiscard]] const NoteKey& alpha() const noexcept { return keys_[kAlphaKey]; }
  [[nodiscard]] std::optional<std::size_t> key_of(std::size_t row) const noexcept { return keys_by_row_[row]; }

 private:
  void set_key(std::size_t key, const NoteKey& spec) noexcept;

  std::array<std::optional<std::uint8_t>, kRoles> rows_;
  std::array<NoteKey, kMaxNoteKeys> keys_;
  std::size_t key_count_ = kFirstTypeKey;
  std::array<std::optional<std::uint8_t>, kMaxParameters> keys_by_row_;
};

}  // namespace morph::node
