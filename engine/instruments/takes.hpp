// For this folder's own use: works out the key and the velocity of each recording in a folder of notes.
#pragma once

#include <vector>

#include "engine/instruments/measurement.hpp"
#include "engine/instruments/note_names.hpp"

namespace morph::instruments {

struct Take {
  Note note;
  NameClues clues;
  std::optional<int> chunk_key;  // That the file itself states.
  Measurement measured;
};

// Sets each note's key and pitch. Takes that are no notes are removed, and listed in `instrument`.
void assign_keys(std::vector<Take>& takes, Instrument& instrument);

// Sets the velocities, and gives `instrument` the first note at each key and velocity.
void assign_velocities(std::vector<Take> takes, Instrument& instrument);

}  // namespace morph::instruments
