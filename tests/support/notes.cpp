#include "tests/support/notes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <numbers>

#include "engine/analysis/note_pitch.hpp"
#include "engine/base/error.hpp"
#include "engine/dsp/note.hpp"
#include "engine/files/mono_recording.hpp"
#include "engine/instruments/general_midi.hpp"
#include "engine/instruments/soundfont.hpp"

namespace morph::test {

std::vector<float> sum_of_sines(const std::vector<Sine>& sines, double seconds, double rate) {
  std::vector<float> samples(static_cast<std::size_t>(seconds * rate));
  for (const auto& [hz, db, decay] : sines) {
    const double amplitude = hz < rate / 2 ? 0.2 * std::pow(10, db / 20) : 0;
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const double time = static_cast<double>(i) / rate;
      const double edges = std::min(1.0, std::min(time, seconds - time) / 0.005);
      samples[i] += static_cast<float>(amplitude * edges * std::exp(-decay * time) *
                                       std::sin(2 * std::numbers::pi * hz * time + hz));
    }
  }
  return samples;
}

std::vector<Sine> harmonics(double hz, const std::vector<double>& levels_db, double decay) {
  std::vector<Sine> sines;
  sines.reserve(levels_db.size());
  for (const double db : levels_db) sines.push_back({hz * static_cast<double>(sines.size() + 1), db, decay});
  return sines;
}

std::filesystem::path write_note(const TempFolder& folder, std::string_view name, double pitch, double db) {
  std::filesystem::path file = folder.write(name, "");
  files::write_wav(file, {{sum_of_sines(harmonics(dsp::hz_of_note(pitch), {db, db - 6, db - 10}), 0.5)}, kNoteRate});
  return file;
}

void add_sampler_chunk(const std::filesystem::path& wav, unsigned key, unsigned loop_first, unsigned loop_last) {
  const std::array<std::uint32_t, 16> fields{60, 0, 0, 0, key, 0, 0, 0, 1, 0, 0, 0, loop_first, loop_last, 0, 0};
  std::string bytes = read_bytes(wav) + "smpl";
  bytes.append(reinterpret_cast<const char*>(fields.data()), sizeof fields);
  const auto size = static_cast<std::uint32_t>(bytes.size() - 8);
  std::memcpy(&bytes[4], &size, sizeof size);
  std::ofstream(wav, std::ios::binary) << bytes;
}

bool skip_without_soundfont() {
  try {
    return instruments::default_soundfont().empty();
  } catch (const Error& error) {
    std::printf("SKIPPED: %s\n", error.what());
    return true;
  }
}

PitchSweep sweep_pitches(const std::function<bool(int)>& wanted_program, const std::function<bool()>& wanted_note) {
  // Organs have stops an octave or two below the key, and a fifth above it makes the period twice as long.
  constexpr std::array<std::string_view, 8> kNotAtTheirKey{
      "gm-drawbar-organ",    "gm-percussive-organ", "gm-rock-organ",    "gm-church-organ",
      "gm-guitar-harmonics", "gm-orchestra-hit",    "gm-lead-7-fifths", "gm-fx-2-soundtrack"};
  PitchSweep sweep;
  for (int program = 0; program < 128; ++program) {
    const instruments::GmProgram& entry = instruments::gm_programs()[program];
    if (!entry.is_pitched || std::ranges::count(kNotAtTheirKey, entry.name) > 0 || !wanted_program(program)) continue;
    const auto source = instruments::soundfont_source(instruments::default_soundfont(), {std::string(entry.name)});
    for (const instruments::Note& note : source.open({}).notes) {
      if (!wanted_note()) continue;
      const files::MonoRecording mono = files::read_mono(note.recording());
      const double hz = analysis::find_note_pitch(mono.samples, mono.sample_rate).hz;
      ++sweep.notes;
      if (analysis::is_same_note(hz, dsp::hz_of_note(note.key))) continue;
      sweep.misread.push_back(fmt::format("{} at {:.1f}", note.name, dsp::note_of_hz(hz)));
    }
  }
  return sweep;
}

}  // namespace morph::test
