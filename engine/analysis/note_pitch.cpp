#include "engine/analysis/note_pitch.hpp"

#include <algorithm>
#include <numbers>

#include "engine/dsp/flush_denormals.hpp"

namespace morph::analysis {
namespace {

constexpr double kLeastSteady = 0.6;

enum class Pass { kLow, kHigh };

// Four one-pole filters in a row.
std::vector<float> filtered(std::span<const float> samples, double sample_rate, Pass pass, double corner_hz) {
  const auto step = static_cast<float>(std::min(1.0, 2 * std::numbers::pi * corner_hz / sample_rate));
  std::vector<float> result(samples.begin(), samples.end());
  for (int pole = 0; pole < 4; ++pole) {
    float state = 0;
    for (float& sample : result) {
      state += step * (sample + 1e-15F - state);
      sample = pass == Pass::kLow ? state : sample - state;
    }
  }
  return result;
}

std::optional<NotePitch> as_harmonic(const LongSpectrum& spectrum, const Pitch& period) {
  if (period.voiced < 0.4 || period.steady <= kLeastSteady) return {};
  const auto series = find_series(spectrum, period.hz);
  if (!series) return {};
  return NotePitch{PitchKind::kHarmonic, series->partial_hz(1), period, *series};
}

// Takes the period at its word, if the spectrum allows it.
NotePitch first_reading(std::span<const float> samples, double sample_rate, const LongSpectrum& spectrum,
                        std::optional<double> hint_hz, double top_hz) {
  const Pitch period = estimate_pitch(samples, sample_rate, hint_hz);
  if (auto note = as_harmonic(spectrum, period)) return *note;

  // The stretched upper partials of a low string blur its period; the lowest ones still repeat.
  const Pitch low = estimate_pitch(filtered(samples, sample_rate, Pass::kLow, 250), sample_rate, hint_hz);
  if (auto note = as_harmonic(spectrum, low)) {
    if (period.hz == 0 || is_same_note(period.hz, low.hz)) note->period = period;
    return *note;
  }

  // Steady partials at unrelated frequencies also make the pitch jump about, but they leave sharp peaks.
  const auto partials = find_steady_partials(spectrum, top_hz);
  if (period.voiced > 0.5 && period.steady <= kLeastSteady && (!partials || partials->spacing_hz < period.hz / 3)) {
    return {PitchKind::kPhrase, period.hz, period};
  }
  if (!partials) return {.period = period};
  return {PitchKind::kInharmonic, hint_hz.value_or(partials->pitch_hz), period, {}, *partials};
}

// A key's thump or a room's rumble can have much power and little loudness. It hides the period, or lends the sound a
// longer one. This reads the note from what lies above, if that is nearly all that is heard.
std::optional<NotePitch> above_rumble(std::span<const float> samples, double sample_rate, const LongSpectrum& spectrum,
                                      const NotePitch& first) {
  constexpr double kRumbleHz = 150;
  constexpr double kLeastRumbleShare = 0.005;
  constexpr double kMostHeardShare = 0.1;
  if (spectrum.peaks().empty() || (first.kind == PitchKind::kHarmonic && first.hz > 2 * kRumbleHz)) return {};
  const auto loudness = [](const LongSpectrum::Peak& peak) { return peak.power * a_weight(peak.hz); };
  const double loudest_hz = std::ranges::max(spectrum.peaks(), {}, loudness).hz;
  const double corner_hz = std::max(kRumbleHz, loudest_hz / 3);
  if (spectrum.share_near(0, corner_hz) < kLeastRumbleShare) return {};

  const std::vector<float> upper = filtered(samples, sample_rate, Pass::kHigh, corner_hz);
  const Pitch period = estimate_pitch(upper, sample_rate);
  if (period.hz == 0 || is_same_note(period.hz, first.hz)) return {};
  if (spectrum.heard_share_below(0.75 * period.hz) > kMostHeardShare) return {};
  if (!spectrum.strongest_near(period.hz, 0.03 * period.hz)) return {};  // What is left of the rumble lent it that.
  if (first.kind == PitchKind::kHarmonic) {
    if (period.hz < first.hz) return {};
    // A peak at a half or a third of the pitch is no chance, but the fundamental of a dull, low note.
    const double divisor = std::round(period.hz / first.hz);
    const double hz = period.hz / divisor;
    if (divisor <= 4 && spectrum.strongest_near(hz, 0.015 * hz)) return {};
  }
  return as_harmonic(LongSpectrum(upper, sample_rate), period);
}

// Two or three modes can share a long period by chance.
std::optional<NotePitch> as_bar(const LongSpectrum& spectrum, double top_hz) {
  const auto hz = bar_pitch_hz(spectrum);
  const auto partials = hz ? find_steady_partials(spectrum, top_hz) : std::nullopt;
  if (!partials) return {};
  return NotePitch{.kind = PitchKind::kInharmonic, .hz = *hz, .partials = *partials};
}

// With weak odd harmonics the waveform all but repeats twice in each period.
NotePitch with_weak_partials(const LongSpectrum& spectrum, NotePitch note) {
  const int divisor = note.kind == PitchKind::kHarmonic ? hidden_divisor(spectrum, note.series) : 1;
  if (divisor == 1) return note;
  note.period.hz /= divisor;
  const double hz = note.series.hz / divisor;
  note.series = find_series(spectrum, hz).value_or(Series{hz});
  note.hz = note.series.partial_hz(1);
  return note;
}

}  // namespace

NotePitch find_note_pitch(std::span<const float> samples, double sample_rate, std::optional<double> hint_hz,
                          double top_hz) {
  const dsp::FlushDenormals flush;
  const LongSpectrum spectrum(samples, sample_rate);
  NotePitch first = first_reading(samples, sample_rate, spectrum, hint_hz, top_hz);
  if (hint_hz) return first;

  std::optional<NotePitch> other = as_bar(spectrum, top_hz);
  if (!other) other = above_rumble(samples, sample_rate, spectrum, first);
  NotePitch note = with_weak_partials(spectrum, other.value_or(first));
  return is_same_note(note.hz, first.hz) ? first : note;
}

}  // namespace morph::analysis
