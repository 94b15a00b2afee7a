// The 128 programs of General MIDI. Any thread.
#pragma once

#include <optional>
#include <span>
#include <string_view>

namespace morph::instruments {

struct GmProgram {
  std::string_view name;  // As a model: "gm-violin".
  int lowest_key = 0;     // Of its usual range.
  int highest_key = 0;
  bool is_pitched = true;  // Drums and sound effects are not.
};

// By program number, counted from 0.
[[nodiscard]] std::span<const GmProgram, 128> gm_programs() noexcept;

[[nodiscard]] std::optional<int> find_gm_program(std::string_view name) noexcept;

}  // namespace morph::instruments
