#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "engine/instruments/takes.hpp"

namespace morph::instruments {
namespace {

using KeyClue = std::optional<int> (*)(const Take&);

// How many octaves above `key` the take sounds, if it clearly is that note in some octave.
std::optional<int> octaves_above(const Take& take, int key) {
  const double distance = take.measured.pitch - key;
  const double octaves = std::round(distance / 12);
  if (!take.measured.is_clear() || std::abs(distance - 12 * octaves) > kMostDetuning) return {};
  return static_cast<int>(octaves);
}

// Editors write key 60 into every file, and numbers may only count the takes, so a kind of clue must agree with most
// of what can be measured. Where nothing can, it must at least vary.
bool is_reliable(KeyClue clue, std::span<const Take> takes, bool must_vary) {
  std::set<int> keys;
  int agreement = 0;
  for (const Take& take : takes) {
    const auto key = clue(take);
    if (!key) continue;
    keys.insert(*key);
    if (take.measured.is_clear()) agreement += octaves_above(take, *key) ? 1 : -1;
  }
  return agreement >= 0 && (keys.size() > 1 || !must_vary);
}

// The octaves to add to what a clue says. Names differ in where middle C is, and even in the note at which the octave's
// number changes, but they do so throughout; a single take that stands apart has more likely been misheard.
int octaves_to_add(KeyClue clue, std::span<const Take> takes, int key) {
  std::vector<int> all;
  std::vector<int> same_letter;
  for (const Take& take : takes) {
    const auto other = clue(take);
    const auto octaves = other ? octaves_above(take, *other) : std::nullopt;
    if (!octaves) continue;
    all.push_back(*octaves);
    if ((*other - key) % 12 == 0) same_letter.push_back(*octaves);
  }
  const int usual = most_common(all);
  const int own = most_common(same_letter);
  return std::ranges::count(same_letter, own) > std::ranges::count(same_letter, usual) + 1 ? own : usual;
}

// For each take, the key that its best clue states, in the right octave.
std::vector<std::optional<int>> stated_keys(std::span<const Take> takes) {
  const KeyClue chunk = [](const Take& take) { return take.chunk_key; };
  const KeyClue name = [](const Take& take) { return take.clues.key; };
  const KeyClue number = [](const Take& take) { return take.clues.number; };
  std::vector<std::optional<int>> keys(takes.size());
  for (const KeyClue clue : {chunk, name, number}) {
    if (!is_reliable(clue, takes, clue != name)) continue;
    std::array<int, 12> octaves{};
    for (int letter = 0; letter < 12; ++letter) octaves.at(letter) = octaves_to_add(clue, takes, letter);
    for (std::size_t i = 0; i < takes.size(); ++i) {
      const auto key = clue(takes[i]);
      if (key && !keys[i]) keys[i] = *key + 12 * octaves.at(*key % 12);
    }
  }
  return keys;
}

// Returns whether the take is a note.
bool settle_key(Take& take, std::optional<int> stated, bool takes_bells, Instrument& instrument) {
  using analysis::PitchKind;
  const Measurement& measured = take.measured;
  Note& note = take.note;
  if (stated && (!measured.is_clear() || octaves_above(take, *stated))) {
    const int octaves = octaves_above(take, *stated).value_or(0);
    const double pitch = measured.pitch - 12 * octaves;
    note.key = *stated;
    note.pitch = std::abs(pitch - *stated) <= kMostDetuning ? pitch : *stated;
    note.is_pitched = measured.kind != PitchKind::kNone;
    if (octaves != 0) {
      instrument.warnings.push_back(fmt::format("{} seems to sound at key {}, but is kept at {}, like its neighbours",
                                                note.name, *stated + 12 * octaves, *stated));
    }
  } else if (measured.is_clear() || (measured.kind == PitchKind::kInharmonic && takes_bells)) {
    note.key = static_cast<int>(std::round(measured.pitch));
    note.pitch = measured.pitch;
    if (stated) {
      instrument.warnings.push_back(
          fmt::format("{} is marked as key {}, but sounds at {}, and is put there", note.name, *stated, note.key));
    }
  } else {
    instrument.passed_over.push_back(note.name + " has no steady pitch, and its name gives none");
    return false;
  }
  if (note.key >= 0 && note.key <= 127) return true;
  instrument.passed_over.push_back(note.name + " lies outside the keys of MIDI");
  return false;
}

}  // namespace

void assign_keys(std::vector<Take>& takes, Instrument& instrument) {
  const std::vector<std::optional<int>> stated = stated_keys(takes);
  // Among harmonic notes, an inharmonic sound with no name is a knock or a click.
  const bool takes_bells =
      2 * std::ranges::count_if(takes, &Measurement::is_clear, &Take::measured) <= std::ssize(takes);
  std::vector<Take> notes;
  for (std::size_t i = 0; i < takes.size(); ++i) {
    if (settle_key(takes[i], stated[i], takes_bells, instrument)) notes.push_back(std::move(takes[i]));
  }
  takes = std::move(notes);
}

}  // namespace morph::instruments
