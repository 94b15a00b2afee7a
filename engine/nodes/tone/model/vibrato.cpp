#include "engine/nodes/tone/model/vibrato.hpp"

#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

std::size_t frame_at(const ToneModel& model, double seconds) {
  return std::min(static_cast<std::size_t>(seconds / model.hop_seconds), model.frames() - 1);
}

}  // namespace

Vibrato find_vibrato(const ToneModel& model) {
  constexpr double kShortestSeconds = 0.4;
  const Timing& timing = model.timing;
  if (timing.decay_db_per_second > 0 || timing.release_start - timing.attack_end < kShortestSeconds ||
      model.hop_seconds > 0.25 / analysis::kFastestVibratoHz) {
    return {};
  }
  return analysis::find_vibrato(model.pitch_curve, model.hop_seconds, frame_at(model, timing.attack_end),
                                frame_at(model, timing.release_start));
}

Swing extract_swing(const Vibrato& vibrato, Table& table) {
  const std::size_t first = vibrato.first_frame;
  const std::size_t radius = vibrato.cycle_frames / 2;
  const Table ripple = analysis::ripple_of(table, first, vibrato.end_frame, radius);
  const auto extract = [&](auto wave) {
    const Table fine =
        analysis::demodulate(ripple, radius, [&](std::size_t row) { return wave(vibrato.angles[first + row]); });
    Table coarse(envelope_rows(table.rows()), table.columns());
    for (std::size_t row = 0; row < coarse.rows(); ++row) {
      const std::size_t frame = row * kFramesPerEnvelope;
      if (frame <= first || frame >= vibrato.end_frame) continue;
      const std::size_t from_edge = std::min(frame - first, vibrato.end_frame - frame);
      const float fade = std::min(1.0F, static_cast<float>(from_edge) / static_cast<float>(radius));
      std::ranges::transform(fine[frame - first], coarse[row].begin(), [&](float value) { return fade * value; });
    }
    for (std::size_t frame = 0; frame < table.rows(); ++frame) {
      const Between place = coarse.locate(static_cast<double>(frame) / kFramesPerEnvelope);
      const auto factor = static_cast<float>(wave(vibrato.angles[frame]));
      for (std::size_t column = 0; column < table.columns(); ++column)
        table[frame][column] -= factor * coarse.at(place, column);
    }
    return coarse;
  };
  return {extract([](double angle) { return std::cos(angle); }), extract([](double angle) { return std::sin(angle); })};
}

Unsteadiness measure_unsteadiness(const ToneModel& model) {
  Table curves(model.frames(), 2);
  for (std::size_t frame = 0; frame < curves.rows(); ++frame) {
    const auto levels = model.levels[frame];
    const auto strongest = static_cast<std::size_t>(std::ranges::max_element(levels) - levels.begin());
    curves[frame][0] = (model.pitch_curve[frame] + model.detunes[frame][strongest]) / kCent;
    curves[frame][1] = model.level(frame) / kDecibel;
  }
  const Vibrato vibrato = find_vibrato(model);
  if (vibrato.hz > 0) std::ignore = extract_swing(vibrato, curves);
  const std::size_t first = frame_at(model, model.timing.attack_end);
  const std::size_t end = frame_at(model, model.timing.release_start) + 1;
  const std::size_t margin = std::min(vibrato.cycle_frames, (end - first) / 3);  // There the swing fades in and out.
  const Table ripple =
      analysis::ripple_of(curves, first + margin, end - margin, frame_at(model, 0.5 / analysis::kFastestVibratoHz));
  Unsteadiness squares;
  for (std::size_t row = 0; row < ripple.rows(); ++row) {
    squares.jitter_cents += ripple[row][0] * ripple[row][0];
    squares.shimmer_db += ripple[row][1] * ripple[row][1];
  }
  const auto rows = static_cast<double>(ripple.rows());
  return {std::sqrt(squares.jitter_cents / rows), std::sqrt(squares.shimmer_db / rows)};
}

}  // namespace morph::tone
