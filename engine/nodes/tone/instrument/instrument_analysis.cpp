#include "engine/nodes/tone/instrument/instrument_analysis.hpp"

#include <algorithm>
#include <atomic>

#include "engine/analysis/median.hpp"
#include "engine/base/parallel.hpp"
#include "engine/base/progress.hpp"
#include "engine/dsp/note.hpp"
#include "engine/node/read_note.hpp"
#include "engine/nodes/tone/analysis/analysis.hpp"
#include "engine/nodes/tone/analysis/timing.hpp"
#include "engine/nodes/tone/instrument/levelling.hpp"

namespace morph::tone {
namespace {

using instruments::Note;

// Semitones by which most notes sound above their keys. Less than a tone is mistuning, which a voice corrects.
int find_transposition(std::span<const Note> notes) {
  std::vector<float> shifts;
  for (const Note& note : notes) shifts.push_back(note.is_pitched ? static_cast<float>(note.pitch - note.key) : 0);
  const auto shift = static_cast<int>(std::lround(analysis::median(shifts)));
  return std::abs(shift) < 2 ? 0 : std::clamp(shift, -127, 127);
}

// A short sample that relies on its loop is too short to tell how it sustains.
void unroll(const instruments::Loop& loop, files::MonoRecording& recording) {
  constexpr double kSeconds = 2;
  std::vector<float>& samples = recording.samples;
  const auto index_of = [&](double seconds) { return std::lround(seconds * recording.sample_rate); };
  const auto start = index_of(loop.start);
  const auto end = std::min(index_of(loop.end), std::ssize(samples));
  if (start < 0 || start >= end) return;
  std::vector<float> repeats;
  while (end + std::ssize(repeats) < index_of(kSeconds))
    repeats.insert(repeats.end(), samples.begin() + start, samples.begin() + end);
  samples.insert(samples.begin() + end, repeats.begin(), repeats.end());
}

// Only what a note does while its key is down tells whether it sustains.
void time_release(double release_seconds, const files::MonoRecording& recording, ToneModel& model) {
  constexpr double kMarginSeconds = 0.03;  // A frame also hears a little of what follows it.
  const auto count = static_cast<std::size_t>(release_seconds * recording.sample_rate);
  if (count >= recording.samples.size()) return;
  const auto while_down = std::span(recording.samples).first(count);
  if (std::ranges::all_of(while_down, [](float sample) { return sample == 0; })) return;
  const Timing held = find_timing(prepare_samples(while_down, recording.sample_rate), std::min(model.pitch_hz, 400.0));
  Timing& timing = model.timing;
  const double release = held.length - std::max(kMarginSeconds, 2 * model.hop_seconds);
  if (release <= timing.attack_end || release >= timing.length - kMarginSeconds) return;
  timing.release_start = release;
  timing.decay_db_per_second = held.decay_db_per_second;
}

// Changes the pitch that a sound is taken to have, and leaves its partials where they are.
void stand_for(double hz, ToneModel& model) {
  for (float& ratio : model.ratios) ratio += static_cast<float>(std::log(model.pitch_hz / hz));
  model.pitch_hz = hz;
}

// The partials of a struck note need not agree on a pitch, or keep it. The ear goes by those near its lowest harmonics,
// while they are strong.
void tune_by_partials(ToneModel& model) {
  constexpr float kHarmonicsHeard = 4;
  constexpr float kReach = 60 * kCent;
  constexpr double kLeastShare = 0.05;
  double error = 0;
  double heard = 0;
  double total = 0;
  for (std::size_t k = 0; k < model.ratios.size(); ++k) {
    const float harmonic = std::log(std::clamp(std::round(std::exp(model.ratios[k])), 1.0F, kHarmonicsHeard));
    for (std::size_t frame = 0; frame < model.frames(); ++frame) {
      const double power = std::exp(2 * model.levels[frame][k]);
      const float off = model.ratios[k] + model.pitch_curve[frame] + model.detunes[frame][k] - harmonic;
      total += power;
      if (std::abs(off) > kReach) continue;
      error += power * off;
      heard += power;
    }
  }
  if (heard > kLeastShare * total) stand_for(model.pitch_hz * std::exp(error / heard), model);
}

Zone analyse_zone(const Note& note, int transposition, std::vector<std::string>& warnings) {
  files::MonoRecording recording = node::read_note(note.recording());
  warnings = std::move(recording.warnings);
  if (note.loop) unroll(*note.loop, recording);
  const KeyPlace place{note.key + transposition, std::clamp(note.velocity, 1, 127)};
  const double hz = std::clamp(dsp::hz_of_note(note.pitch), 20.0, 8000.0);
  ToneModel model =
      analyse(recording.samples, recording.sample_rate, note.is_pitched ? std::optional(hz) : std::nullopt).model;
  if (note.release_seconds) time_release(*note.release_seconds, recording, model);
  if (!note.is_pitched && model.structure != Structure::kUnpitched) {
    // A drum sounds at its key as it was recorded, whatever pitch it seems to have.
    stand_for(hz, model);
    model.structure = Structure::kInharmonic;
  } else if (model.structure == Structure::kInharmonic || (note.is_pitched && model.timing.decay_db_per_second > 0)) {
    tune_by_partials(model);
  }
  const auto gain = static_cast<float>(std::log(std::max(note.gain * note.velocity_gain, 1e-10)));
  return {place, gain - level_of_velocity(static_cast<float>(place.velocity)), pack(std::move(model))};
}

// From the second quarter of the sustain to the last.
double fall_db_per_second(const Zone& zone) {
  constexpr int kPoints = 16;
  const ToneModel tone = unpack(zone.tone, 0);
  const double quarter = (tone.timing.release_start - tone.timing.attack_end) / 4;
  const auto level_at = [&](double quarters) {
    return tone.level(tone.levels.locate((tone.timing.attack_end + quarters * quarter) / tone.hop_seconds).row);
  };
  double fall = 0;
  for (int point = 0; point < kPoints; ++point) {
    const double offset = (point + 0.5) / kPoints;
    fall += (level_at(1 + offset) - level_at(3 + offset)) / kPoints;
  }
  return fall / kDecibel / (2 * quarter);
}

// A piano's low notes die so slowly that they may pass for sustained ones, and an organ's slow beats for a decay. The
// notes together tell which kind the instrument is.
void agree_on_decay(std::span<Zone> zones) {
  constexpr double kSlowDbPerSecond = 2;
  constexpr double kPlainDbPerSecond = 12;
  std::vector<double> falls(zones.size());
  std::ranges::transform(zones, falls.begin(), fall_db_per_second);
  const auto is_struck = [](const Zone& zone) { return zone.tone.outline.timing.decay_db_per_second > 0; };
  const auto struck = std::ranges::count_if(zones, is_struck);
  const bool decays = 2 * struck > std::ssize(zones) || (struck > 0 && analysis::median(falls) > kSlowDbPerSecond);
  for (std::size_t i = 0; i < zones.size(); ++i) {
    double& rate = zones[i].tone.outline.timing.decay_db_per_second;
    if (decays && rate == 0) rate = std::clamp(falls[i], kSlowDbPerSecond, 1000.0);
    if (!decays && rate < kPlainDbPerSecond) rate = 0;
  }
}

// So that a large library cannot flood the sender.
void shorten(std::vector<std::string>& lines, std::string_view what) {
  constexpr std::size_t kMostLines = 100;
  if (lines.size() <= kMostLines) return;
  const std::size_t more = lines.size() - kMostLines;
  lines.resize(kMostLines);
  lines.push_back(fmt::format("and {} more {}", more, what));
}

std::vector<std::string> warnings_of(instruments::Instrument instrument) {
  shorten(instrument.warnings, "warnings");
  shorten(instrument.passed_over, "files");
  for (const std::string& reason : instrument.passed_over) instrument.warnings.push_back("passed over: " + reason);
  return std::move(instrument.warnings);
}

}  // namespace

node::LoadedModel analyse_instrument(const instruments::Source& source, InstrumentLevel level) {
  constexpr double kOpeningShare = 0.3;  // Roughly, of the time.
  const auto report = [&](double from, double to, std::size_t done, std::size_t total) {
    report_progress(source.name, std::lerp(from, to, static_cast<double>(done) / static_cast<double>(total + 1)));
  };
  instruments::Instrument instrument =
      source.open([&](std::size_t done, std::size_t total) { report(0, kOpeningShare, done, total); });
  const std::vector<Note>& notes = instrument.notes;
  const int transposition = find_transposition(notes);

  std::vector<std::optional<Zone>> analysed(notes.size());
  std::vector<std::vector<std::string>> warnings(notes.size());
  std::atomic<std::size_t> done = 0;
  for_each_in_parallel(notes.size(), [&](std::size_t index) {
    try {
      analysed[index] = analyse_zone(notes[index], transposition, warnings[index]);
    } catch (const Error& error) {
      warnings[index] = {error.what()};
    }
    report(kOpeningShare, 1, ++done, notes.size());
  });

  std::vector<Zone> zones;
  for (std::size_t index = 0; index < notes.size(); ++index) {
    std::optional<Zone>& zone = analysed[index];
    if (zone && (zones.empty() || zones.back().place < zone->place)) zones.push_back(std::move(*zone));
    std::ranges::move(warnings[index], std::back_inserter(instrument.warnings));
  }
  if (zones.empty()) {
    throw Error(ErrorCode::kBadFile, "{} has no note that can be played: {}", source.name, instrument.warnings.back());
  }
  instrument.notes.clear();  // They hold a SoundFont's samples.
  agree_on_decay(zones);
  restore_dynamics(zones);
  if (level == InstrumentLevel::kStandard) bring_to_standard_level(zones);
  for (Zone& zone : zones) zone.gain = std::clamp(zone.gain, -kMostZoneGain, kMostZoneGain);
  const auto model = std::make_shared<InstrumentModel>(std::move(zones), transposition);
  report_progress(source.name, 1);
  return {model, warnings_of(std::move(instrument))};
}

}  // namespace morph::tone
