// A whole instrument as a list of recorded notes, wherever it came from. Never on the audio thread.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/files/recording.hpp"

namespace morph::instruments {

inline constexpr std::size_t kMaxNotes = 4096;

// The velocity of a note that is the only dynamic of its key.
inline constexpr int kUsualVelocity = 80;

// In seconds from the start of the note's recording.
struct Loop {
  double start = 0;
  double end = 0;
};

struct Note {
  std::string name;  // For messages, and so already in quotes.
  int key = 0;       // The MIDI key that it stands for.
  int velocity = kUsualVelocity;

  // The MIDI pitch that sounds, with fractions. It is far from `key` only if the instrument transposes.
  double pitch = 0;
  bool is_pitched = true;  // If not, `pitch` is only what the note stands for.

  double gain = 1;           // What the instrument applies to the samples at any velocity.
  double velocity_gain = 1;  // And what its velocity curve adds at `velocity`, if that is not in the samples.
  std::optional<Loop> loop;
  std::optional<double> release_seconds;  // When the key is let go, if that is known.

  // Reads or renders anew at each call, so that a list of notes takes little memory. Several threads may call it at
  // once. It and the recording throw Error.
  std::function<files::Recording()> recording;
};

struct Instrument {
  std::vector<Note> notes;  // At least one. By key and then velocity, and no two alike in both.
  std::vector<std::string> warnings;
  std::vector<std::string> passed_over;  // Each names a file, and says why it is not a note.
};

// Is told how many of the notes have been measured.
using Progress = std::function<void(std::size_t done, std::size_t total)>;

// An instrument that has been found, but none of whose samples have been read. That is quick, so a cache can be asked
// before the slow part.
struct Source {
  std::string name;  // For messages, and so already in quotes.

  // The options, and the path, size and time of every file. While it stays the same, so does the instrument.
  std::string fingerprint;

  // Throws Error if no note is left. The Progress may be empty.
  std::function<Instrument(const Progress&)> open;
};

// Whether the sender may read a path, which need not exist. An empty one allows all.
using ReadGuard = std::function<bool(const std::filesystem::path&)>;

}  // namespace morph::instruments
