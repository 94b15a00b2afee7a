#pragma once

#include <fmt/format.h>

#include <string>

#include "engine/instruments/instrument.hpp"

namespace morph::instruments {

// "60/80 64/80": each note's key and velocity.
inline std::string layout_of(const Instrument& instrument) {
  std::vector<std::string> notes;
  notes.reserve(instrument.notes.size());
  for (const Note& note : instrument.notes) notes.push_back(fmt::format("{}/{}", note.key, note.velocity));
  return fmt::to_string(fmt::join(notes, " "));
}

inline std::string lines_of(const std::vector<std::string>& lines) { return fmt::to_string(fmt::join(lines, "\n")); }

}  // namespace morph::instruments
