#include "engine/nodes/tone/model/source.hpp"

#include <limits>

#include "engine/nodes/tone/model/scales.hpp"
#include "engine/nodes/tone/model/vibrato.hpp"
#include "engine/nodes/tone/realtime/spectrum.hpp"

namespace morph::tone {
namespace {

float total_level(std::span<const float> levels) {
  double power = 0;
  for (const float level : levels) power += std::exp(2 * level);
  return static_cast<float>(std::log(power) / 2);
}

Table curves_of(const ToneModel& model) {
  Table curves(model.frames(), kCurveColumns);
  for (std::size_t frame = 0; frame < curves.rows(); ++frame) {
    const std::array parts{total_level(model.levels[frame]), total_level(model.noise[frame])};
    curves[frame][kLevelCurve] = total_level(parts);
    curves[frame][kNoisinessCurve] = parts[1] - parts[0];
    curves[frame][kPitchCurve] = model.pitch_curve[frame];
  }
  return curves;
}

Track split_vibrato(Table table, const Vibrato& vibrato) {
  if (vibrato.hz == 0) return {std::move(table)};
  Swing swing = extract_swing(vibrato, table);
  return {std::move(table), std::move(swing.cosine), std::move(swing.sine)};
}

// The series goes on at the spacing that it has at its top.
dsp::AlignedFloats continue_ratios(const ToneModel& model) {
  dsp::AlignedFloats ratios(kMaxPlayedPartials);
  std::ranges::copy(model.ratios, ratios.begin());
  const auto count = static_cast<float>(model.ratios.size());
  const float last = std::exp(model.ratios.back());
  const float spacing = model.inharmonicity > 0 ? last / count : 1;
  for (std::size_t k = model.ratios.size(); k < kMaxPlayedPartials; ++k) {
    ratios[k] = std::log(last + spacing * (static_cast<float>(k + 1) - count));
  }
  return ratios;
}

// Takes the envelope, as a voice will compute it at `hz`, from the levels of one frame.
void subtract_envelope(Form form, const Table& envelope, std::size_t frame, std::span<const float> hz,
                       std::span<float> levels) {
  alignas(dsp::kVectorBytes) std::array<float, kMaxCoefficients> coefficients{};
  alignas(dsp::kVectorBytes) std::array<float, kMaxPartials> smooth{};
  const Between place = envelope.locate(static_cast<double>(frame) / kFramesPerEnvelope);
  for (std::size_t n = 0; n < envelope.columns(); ++n) coefficients[n] = envelope.at(place, n);
  evaluate_envelope(form, coefficients, hz, smooth);
  for (std::size_t k = 0; k < levels.size(); ++k) levels[k] -= smooth[k];
}

Table deviations_of(const ToneModel& model, const Source& source, Form form) {
  constexpr float kAbsent = -70 * kDecibel;
  const std::size_t count = model.ratios.size();
  Table deviations(model.frames(), dsp::padded(count) + (source.is_series ? 0 : dsp::kVectorFloats));
  dsp::AlignedFloats hz(dsp::padded(count), 1);
  for (std::size_t frame = 0; frame < model.frames(); ++frame) {
    const auto curves = source.curves.steady[frame];
    const auto row = deviations[frame];
    for (std::size_t k = 0; k < count; ++k) {
      hz[k] = std::exp(source.pitch + curves[kPitchCurve] + model.ratios[k]);
      row[k] = model.levels[frame][k] - curves[kLevelCurve];
    }
    subtract_envelope(form, source.envelope, frame, hz, row.first(count));
    // A series repeats its last few, an even number of them, which keeps any pattern of odd and even partials.
    const std::size_t repeat = std::clamp<std::size_t>(count / 4 * 2, 1, 8);
    for (std::size_t k = count; k < row.size(); ++k)
      row[k] = source.is_series ? row[k - repeat] : row[count - 1] + kAbsent;
  }
  return deviations;
}

Table noise_deviations_of(const ToneModel& model, const Source& source, Form form) {
  Table deviations = model.noise;
  for (std::size_t frame = 0; frame < model.frames(); ++frame) {
    for (float& level : deviations[frame]) level -= source.curves.steady[frame][kLevelCurve];
    subtract_envelope(form, source.noise_envelope, frame, noise_band_frequencies(), deviations[frame]);
  }
  return deviations;
}

double ring_seconds_of(const Source& source) {
  if (!source.decays()) return std::numeric_limits<double>::infinity();
  const Table& curves = source.curves.steady;
  const float last = curves.at(curves.locate(source.timing.release_start * source.frames_per_second), kLevelCurve);
  return std::max(last - (source.peak_level - kDiedAway), 0.0F) / kDecibel / source.timing.decay_db_per_second;
}

}  // namespace

Source::Source(const ToneModel& model, Form form, const Landmarks& landmarks, const Landmarks& noise_landmarks)
    : timing(model.timing),
      frames_per_second(1 / model.hop_seconds),
      is_pitched(model.structure != Structure::kUnpitched),
      pitch(static_cast<float>(std::log(model.pitch_hz))),
      top(static_cast<float>(std::log(model.top_hz))),
      is_series(model.structure != Structure::kInharmonic),
      partials(model.ratios.size()),
      ratios(continue_ratios(model)),
      phases(kMaxPlayedPartials),
      detunes(model.detunes),
      envelope(to_form(form, model.envelope, landmarks)),
      noise_envelope(to_form(form, model.noise_envelope, noise_landmarks)),
      focus(model.focus) {
  constexpr double kDampedSeconds = 0.3;
  constexpr double kQuickestLetGo = 0.04;
  const double release = timing.length - timing.release_start;
  const std::array seconds{timing.attack_end, release, timing.length,
                           decays() ? kDampedSeconds : std::max(release, kQuickestLetGo)};
  std::ranges::transform(seconds, log_seconds.begin(), [](double span) { return static_cast<float>(std::log(span)); });
  std::ranges::copy(model.phases, phases.begin());

  Table whole = curves_of(model);
  peak_level = whole[0][kLevelCurve];
  for (std::size_t frame = 0; frame < whole.rows(); ++frame)
    peak_level = std::max(peak_level, whole[frame][kLevelCurve]);

  const Vibrato vibrato = find_vibrato(model);
  curves = split_vibrato(std::move(whole), vibrato);
  ring_seconds = ring_seconds_of(*this);
  deviations = split_vibrato(deviations_of(model, *this, form), vibrato);
  noise_deviations = noise_deviations_of(model, *this, form);
  if (vibrato.hz > 0) {
    vibrato_angle = static_cast<float>(vibrato.angles.front());
    for (std::size_t frame = 0; frame < model.frames(); ++frame)
      curves.steady[frame][kVibratoHzCurve] = vibrato.rates_hz[frame];
  }
}

}  // namespace morph::tone
