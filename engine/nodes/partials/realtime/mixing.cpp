#include "engine/nodes/partials/realtime/mixing.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace morph::partials {
namespace {

struct Reading {
  double level, detune;
  double before, after;  // Mean levels over the two halves of the window.
};

Reading read_row(const Mix& mix, const MorphPlan::Source& source, std::size_t row, std::span<const float> morph_knots) {
  Knots knots{};
  for (std::size_t knot = 0; knot < mix.knots; ++knot) knots[knot] = source.row_knots[knot][row];
  const Envelopes& envelopes = source.model->envelopes();
  const double hop = source.model->analysis().tracks.hop_seconds;
  const auto frames = static_cast<long>(envelopes.frames());
  const double place = std::clamp(warp(morph_knots, std::span(knots).first(mix.knots), mix.seconds) / hop, 0.0,
                                  static_cast<double>(frames));
  const auto frame = static_cast<long>(place);
  const double part = place - static_cast<double>(frame);

  const auto cell = [&](long at) { return envelopes.cells()[at * envelopes.columns() + source.columns[row]]; };
  const auto height = [&](long at) { return at >= 0 && at <= frames ? Envelopes::height_of(cell(at)) : 1.0; };
  const auto detune = [&](long at) { return Envelopes::detune_of(cell(at)); };
  Reading reading{std::log(std::lerp(height(frame), height(frame + 1), part)),
                  std::lerp(detune(frame), detune(frame + 1), part)};
  const long reach = std::max(1L, std::lround(mix.window_seconds / 2 / hop));
  for (long i = 0; i < reach; ++i) {
    reading.before += std::log(height(frame - i)) / static_cast<double>(reach);
    reading.after += std::log(height(frame + 1 + i)) / static_cast<double>(reach);
  }
  return reading;
}

}  // namespace

// The gain is found for the plain mean, or it would undo what the other blends do to the total level. No blend may come
// out louder than the loudest source. What a blend has lost is the height of its peaks, so those get it back: raising
// all partials alike would leave the weak ones louder than they are in any source.
MakeUp make_up(const Mix& mix, const Powers& powers) noexcept {
  constexpr float kTiny = 1e-12F;
  float most_power = 0;
  float level = 0;
  float floor = 0;
  for (std::size_t i = 0; i < mix.terms.size(); ++i) {
    level += mix.terms[i].share * std::log(1 + std::sqrt(powers.terms[i]));
    most_power = std::max(most_power, powers.terms[i]);
    floor += mix.terms[i].share * mix.terms[i].source->floor_level;
  }
  const float wanted = (std::exp(level) - 1) / std::sqrt(powers.mean + kTiny);
  const float factor = std::min({wanted, std::sqrt(most_power / (powers.blend + kTiny)), kMostMakeUp});
  const float usual_level = std::sqrt((powers.by_level + kTiny) / (powers.blend + kTiny));
  const float unit = mix.gain * std::exp(floor);
  return {unit * std::min(factor, 1.0F), unit * std::max(factor - 1, 0.0F) / usual_level};
}

void mix_rows_reference(const Mix& mix, float* frequencies, float* amplitudes) {
  double purity = 0;
  for (const MixTerm& term : mix.terms) purity += term.share * term.share;
  const double averaging = std::min(2 * (1 - purity), 1.0);

  std::vector<float> term_powers(mix.terms.size());
  Powers powers{.terms = term_powers};
  for (std::size_t row = 0; row < mix.rows; ++row) {
    std::vector<float> morph_knots(mix.knots);
    for (const MixTerm& term : mix.terms) {
      for (std::size_t i = 0; i < mix.knots; ++i) morph_knots[i] += term.share * term.source->row_knots[i][row];
    }
    double level = 0, shift = 0, octaves = 0, detune = 0, says = 0, shared = 0, steep = 0, steepness = 0;
    for (std::size_t i = 0; i < mix.terms.size(); ++i) {
      const MixTerm& term = mix.terms[i];
      const Reading reading = read_row(mix, *term.source, row, morph_knots);
      const double amplitude = std::expm1(reading.level);
      term_powers[i] += static_cast<float>(amplitude * amplitude);
      level += term.weight * reading.level;
      octaves += term.weight * term.source->octaves[row];
      says += term.share * (amplitude + kLeastSay);
      detune += term.share * (amplitude + kLeastSay) * reading.detune;

      if (mix.method == BlendMethod::kLocal) {
        shift += term.share * averaging * ((reading.before + reading.after) / 2 - reading.level);
      }
      const double pull = term.share * (1 + std::abs(reading.after - reading.before) / kDoublingChange);
      shared += term.share * reading.level;
      steep += pull * reading.level;
      steepness += pull;
    }
    if (mix.method == BlendMethod::kGradient) shift = steep / steepness - shared;
    powers.mean += static_cast<float>(std::pow(std::expm1(std::max(level, 0.0)), 2));
    frequencies[row] = static_cast<float>(std::exp2(mix.octaves + octaves + detune / says));
    amplitudes[row] = static_cast<float>(std::expm1(std::max(level + shift, 0.0)));
    powers.blend += amplitudes[row] * amplitudes[row];
    powers.by_level += static_cast<float>(std::pow(amplitudes[row] * std::log1p(amplitudes[row]), 2));
  }
  const auto [gain, lift] = make_up(mix, powers);
  for (float& amplitude : std::span(amplitudes, mix.rows)) amplitude *= gain + lift * std::log1p(amplitude);
}

}  // namespace morph::partials
