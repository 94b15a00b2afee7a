// Notes whose pitch is known: made of sines, or played by the system's SoundFont.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/folders.hpp"

namespace morph::test {

struct Sine {
  double hz = 0;
  double db = 0;
  double decay = 0;  // Per second, in nepers.
};

inline constexpr double kNoteRate = 16000;

[[nodiscard]] std::vector<float> sum_of_sines(const std::vector<Sine>& sines, double seconds, double rate = kNoteRate);

[[nodiscard]] std::vector<Sine> harmonics(double hz, const std::vector<double>& levels_db, double decay = 0);

// Half a second at a MIDI pitch, as a WAV file.
std::filesystem::path write_note(const TempFolder& folder, std::string_view name, double pitch, double db = 0);

// Adds the chunk in which a WAV file states its key and a loop. `loop_last` is the last frame played.
void add_sampler_chunk(const std::filesystem::path& wav, unsigned key, unsigned loop_first, unsigned loop_last);

// A test that needs it starts with `if (skip_without_soundfont()) return;`.
[[nodiscard]] bool skip_without_soundfont();

struct PitchSweep {
  std::size_t notes = 0;
  std::vector<std::string> misread;
};

// Finds, unaided, the pitch of the system SoundFont's notes that the two functions pick. Programs that by design sound
// at another pitch than their key are left out.
[[nodiscard]] PitchSweep sweep_pitches(const std::function<bool(int program)>& wanted_program,
                                       const std::function<bool()>& wanted_note);

}  // namespace morph::test
