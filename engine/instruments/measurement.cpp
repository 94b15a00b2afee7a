#include "engine/instruments/measurement.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "engine/base/error.hpp"
#include "engine/dsp/note.hpp"
#include "engine/files/mono_recording.hpp"

namespace morph::instruments {
namespace {

struct Excerpt {
  std::vector<float> samples;
  double sample_rate = 0;
};

double energy_of(std::span<const float> samples) {
  return std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0);
}

// One channel alone, since mixing two microphones can cancel a harmonic.
Excerpt read_excerpt(const files::Recording& recording) {
  constexpr double kSeconds = 8;
  files::Selection part = recording.part();
  const double end = part.start_seconds.value_or(0) + kSeconds;
  part.end_seconds = std::min(end, part.end_seconds.value_or(end));
  files::Audio audio = recording.read(part);
  files::refuse_silence(audio, recording.name());
  return {std::move(audio.channels[files::loudest_channel(audio)]), audio.sample_rate};
}

Measurement measure_excerpt(const Excerpt& excerpt) {
  const std::span samples(excerpt.samples);
  const auto window = static_cast<std::size_t>(0.1 * excerpt.sample_rate);
  double loudest = 1e-30;
  for (std::size_t first = 0; first < samples.size(); first += window / 4) {
    loudest = std::max(loudest, energy_of(samples.subspan(first, std::min(window, samples.size() - first))));
  }
  const analysis::NotePitch found = analysis::find_note_pitch(samples, excerpt.sample_rate);
  return {found.kind, found.hz > 0 ? dsp::note_of_hz(found.hz) : 0,
          10 * std::log10(loudest / static_cast<double>(window))};
}

struct Survey {
  int transposition = 0;  // Semitones by which the notes sound above what the mapping states.
  bool is_pitched = true;
};

// One note's octave can be misread, but not that of most of them.
Survey survey(std::span<const Note> notes) {
  constexpr std::size_t kMostProbes = 5;
  const std::size_t count = std::min(notes.size(), kMostProbes);
  std::vector<int> shifts;
  int heard = 0;
  int noises = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Note& note = notes[(2 * i + 1) * notes.size() / (2 * count)];
    try {
      const Measurement found = measure_note(note.recording());
      ++heard;
      if (found.kind == analysis::PitchKind::kNone) ++noises;
      const double shift = found.pitch - note.pitch;
      if (found.is_clear()) shifts.push_back(std::abs(shift) < kMostDetuning ? 0 : static_cast<int>(std::round(shift)));
    } catch (const Error&) {
      continue;  // It gets its warning when its turn comes.
    }
  }
  const int shift = most_common(shifts);
  return {2 * std::ranges::count(shifts, shift) > heard ? shift : 0, 2 * noises <= heard};
}

// Returns whether the note repeats at about the pitch that it has been given.
bool refine_pitch(Note& note, const Excerpt& excerpt) {
  constexpr double kLowestNote = 12;
  const double hz = dsp::hz_of_note(note.pitch);
  if (note.pitch < kLowestNote || hz > excerpt.sample_rate / 4) return false;
  const analysis::Pitch found = analysis::estimate_pitch(excerpt.samples, excerpt.sample_rate, hz);
  if (found.voiced < 0.5 || !analysis::is_same_note(found.hz, hz)) return false;
  note.pitch = dsp::note_of_hz(found.hz);
  return true;
}

}  // namespace

Measurement measure_note(const files::Recording& recording) { return measure_excerpt(read_excerpt(recording)); }

int most_common(std::span<const int> values) {
  std::map<int, int> counts{{0, 0}};
  for (const int value : values) ++counts[value];
  const auto rank = [](const auto& entry) { return std::pair(entry.second, -std::abs(entry.first)); };
  return std::ranges::max_element(counts, {}, rank)->first;
}

void measure_mapped_notes(Instrument& instrument, Noises noises, const Progress& progress) {
  std::vector<Note> notes = std::exchange(instrument.notes, {});
  const Survey whole = std::ranges::any_of(notes, &Note::is_pitched) ? survey(notes) : Survey{};
  std::size_t done = 0;
  for (Note& note : notes) {
    if (progress) progress(done++, notes.size());
    note.pitch += whole.transposition;
    note.is_pitched = note.is_pitched && whole.is_pitched;
    try {
      const Excerpt excerpt = read_excerpt(note.recording());
      if (note.is_pitched && !refine_pitch(note, excerpt) && noises == Noises::kPassOver &&
          measure_excerpt(excerpt).kind == analysis::PitchKind::kNone) {
        instrument.passed_over.push_back(note.name + " has no pitch");
        continue;
      }
      instrument.notes.push_back(std::move(note));
    } catch (const Error& error) {
      instrument.warnings.emplace_back(error.what());
    }
  }
  if (progress) progress(done, done);
}

void finish(Instrument& instrument, std::string_view name) {
  std::ranges::sort(instrument.notes, {}, [](const Note& note) { return std::pair(note.key, note.velocity); });
  if (!instrument.notes.empty()) return;
  const std::vector<std::string>& reasons = instrument.warnings.empty() ? instrument.passed_over : instrument.warnings;
  if (reasons.empty()) throw Error(ErrorCode::kBadFile, "{} has no recorded notes", name);
  throw Error(ErrorCode::kBadFile, "{} has no note that can be played: {}{}", name, reasons.front(),
              reasons.size() > 1 ? fmt::format(" (and {} more)", reasons.size() - 1) : "");
}

}  // namespace morph::instruments
