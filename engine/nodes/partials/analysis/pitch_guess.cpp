#include "engine/nodes/partials/analysis/pitch_guess.hpp"

#include <algorithm>
#include <complex>
#include <numbers>

#include "engine/analysis/median.hpp"
#include "engine/analysis/note_pitch.hpp"

namespace morph::partials {
namespace {

constexpr double kLeastVoiced = 0.5;
constexpr double kLeastSteady = 0.85;
constexpr int kMostSketchedAtOnce = 48;

// The strong, low part of the tracks as sound: enough to find a period in.
std::vector<float> sketch_waveform(const Tracks& tracks, double sample_rate) {
  const double hop = tracks.hop_seconds * sample_rate;
  const auto start_of = [&](std::size_t frame) { return static_cast<std::size_t>(static_cast<double>(frame) * hop); };
  const float peak = peak_of(tracks);
  std::vector<float> samples(start_of(tracks.frames));
  std::vector<int> counts(tracks.frames);
  for (const Track* track : strongest_first(tracks.all)) {
    if (peak_of(*track) < 0.01F * peak) continue;
    std::complex<double> phasor = 1;
    for (std::size_t frame = track->first; frame < track->end(); ++frame) {
      const Point& point = track->points[frame - track->first];
      if (point.hz > 0.45 * sample_rate || ++counts[frame] > kMostSketchedAtOnce) continue;
      const auto turn = std::polar(1.0, 2 * std::numbers::pi * point.hz / sample_rate);
      for (std::size_t i = start_of(frame); i < start_of(frame + 1); ++i) {
        samples[i] += point.amplitude / peak * static_cast<float>(phasor.imag());
        phasor *= turn;
      }
    }
  }
  return samples;
}

PitchGuess follow_period(std::span<const float> samples, double sample_rate, const analysis::Pitch& pitch,
                         std::optional<double> hint_hz) {
  if (pitch.voiced < kLeastVoiced) return hint_hz ? PitchGuess{*hint_hz, *hint_hz} : PitchGuess{};
  if (pitch.steady >= kLeastSteady) return {pitch.hz, pitch.hz};

  const analysis::PitchRange range{std::max(25.0, pitch.hz / 2.5), std::min(4500.0, pitch.hz * 3)};
  std::vector<double> line;
  std::vector<double> voiced;
  for (const analysis::PitchFrame& frame :
       analysis::track_pitch(samples, sample_rate, PitchGuess::kHopSeconds, range)) {
    if (frame.clarity >= analysis::kVoicedClarity) voiced.push_back(frame.hz);
    line.push_back(voiced.empty() ? pitch.hz : voiced.back());
  }
  if (voiced.empty()) return {pitch.hz, pitch.hz};
  std::ranges::sort(voiced);
  return {pitch.hz, voiced[voiced.size() / 20], analysis::median_of_five(line)};
}

}  // namespace

PitchGuess guess_pitch(std::span<const float> samples, double sample_rate, std::optional<double> hint_hz) {
  const analysis::NotePitch note = analysis::find_note_pitch(samples, sample_rate, hint_hz);
  PitchGuess guess = follow_period(samples, sample_rate, note.period, hint_hz);
  if (note.kind != analysis::PitchKind::kPhrase) guess.heard_hz = note.hz;
  return guess;
}

PitchGuess guess_pitch(const Tracks& tracks, std::optional<double> hint_hz) {
  constexpr double kSketchRate = 16000;
  return guess_pitch(sketch_waveform(tracks, kSketchRate), kSketchRate, hint_hz);
}

}  // namespace morph::partials
