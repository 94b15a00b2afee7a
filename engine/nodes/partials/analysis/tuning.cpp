#include "engine/nodes/partials/analysis/tuning.hpp"

#include <algorithm>
#include <cmath>

#include "engine/analysis/median.hpp"
#include "engine/analysis/pitch.hpp"

namespace morph::partials {
namespace {

constexpr double kLeastHarmonicShare = 0.8;

// Calls visit(frame, point) for every point of every track.
template <typename Visit>
void for_each_point(const Tracks& tracks, Visit&& visit) {
  for (const Track& track : tracks.all) {
    for (std::size_t i = 0; i < track.points.size(); ++i) visit(track.first + i, track.points[i]);
  }
}

// Moves each frame's fundamental to where its harmonics up to `highest` put it. A frame too faint to tell stays.
void follow_harmonics(const Tracks& tracks, double highest, Tuning& tuning) {
  const double faint = std::pow(1e-3 * peak_of(tracks), 2);
  std::vector<double> weights(tracks.frames, faint);
  std::vector<double> errors(tracks.frames);
  for_each_point(tracks, [&](std::size_t frame, const Point& point) {
    const double ratio = point.hz / tuning.line_hz[frame];
    if (ratio > 2 * highest) return;
    const double place = tuning.number_of(ratio);
    const double number = std::round(place);
    if (number < 1 || number > highest || std::abs(place - number) > std::min(0.3, 0.1 * number)) return;
    const double weight = number * point.amplitude * point.amplitude;
    weights[frame] += weight;
    errors[frame] += weight * (ratio / tuning.ratio_of(number) - 1);
  });
  for (std::size_t frame = 0; frame < tracks.frames; ++frame) {
    tuning.line_hz[frame] *= static_cast<float>(1 + errors[frame] / weights[frame]);
  }
  tuning.line_hz = analysis::median_of_five(tuning.line_hz);
}

// Tries combs of every stretch on the sound's spectrum. The fundamental was found with no stretch, which puts it a
// little high, so it is scaled at the same time.
void fit_stretch(const Tracks& tracks, Tuning& tuning) {
  constexpr double kCellsPerHarmonic = 50;
  constexpr int kTeeth = 60;
  std::vector<double> powers(static_cast<std::size_t>(2 * kTeeth * kCellsPerHarmonic));
  for_each_point(tracks, [&](std::size_t frame, const Point& point) {
    const auto cell = static_cast<std::size_t>(std::lround(point.hz / tuning.line_hz[frame] * kCellsPerHarmonic));
    if (cell < powers.size()) powers[cell] += double{point.amplitude} * point.amplitude;
  });
  // The fourth root gives the high, weak harmonics a say: they show the stretch most.
  std::vector<double> heights(powers.size());
  for (std::size_t cell = 3; cell + 3 < powers.size(); ++cell) {
    double sum = 0;
    for (int step = -3; step <= 3; ++step) sum += (4 - std::abs(step)) * powers[cell + step];
    heights[cell] = std::sqrt(std::sqrt(sum));
  }
  const auto fit_of = [&](const Tuning& comb, double scale) {
    double sum = 0;
    for (int number = 1; number <= kTeeth; ++number) {
      const auto cell = static_cast<std::size_t>(std::lround(scale * comb.ratio_of(number) * kCellsPerHarmonic));
      if (cell < heights.size()) sum += heights[cell];
    }
    return sum;
  };

  double best_fit = 1.05 * fit_of({}, 1);
  double best_scale = 1;
  for (int step = 0; step < 380; ++step) {
    const Tuning comb{.stretch = 1e-5 * std::pow(1.02, step)};
    for (int shift = -10; shift <= 3; ++shift) {
      const double scale = 1 + 1e-3 * shift;
      const double fit = fit_of(comb, scale);
      if (fit <= best_fit) continue;
      best_fit = fit;
      best_scale = scale;
      tuning.stretch = comb.stretch;
    }
  }
  for (float& hz : tuning.line_hz) hz *= static_cast<float>(best_scale);
}

}  // namespace

double Tuning::ratio_of(double number) const {
  return number * std::sqrt((1 + stretch * number * number) / (1 + stretch));
}

double Tuning::number_of(double ratio) const {
  if (stretch == 0) return ratio;
  const double square = ratio * ratio * (1 + stretch);
  return std::sqrt(2 * square / (1 + std::sqrt(1 + 4 * stretch * square)));
}

std::optional<Tuning> harmonic_tuning(const Tracks& tracks, const PitchGuess& guess) {
  if (guess.hz == 0 || tracks.all.empty()) return {};
  Tuning tuning{.texture = guess.line_hz.empty() ? Texture::kNote : Texture::kPhrase};
  for (std::size_t frame = 0; frame < tracks.frames; ++frame) {
    const double seconds = static_cast<double>(frame) * tracks.hop_seconds;
    const auto hop = static_cast<std::size_t>(std::lround(seconds / PitchGuess::kHopSeconds));
    const double hz = guess.line_hz.empty() ? guess.hz : guess.line_hz[std::min(hop, guess.line_hz.size() - 1)];
    tuning.line_hz.push_back(static_cast<float>(hz));
  }
  follow_harmonics(tracks, 4, tuning);
  if (tuning.texture == Texture::kNote) fit_stretch(tracks, tuning);
  follow_harmonics(tracks, 12, tuning);

  double total = 0;
  double on_comb = 0;
  double octaves = 0;
  for_each_point(tracks, [&](std::size_t frame, const Point& point) {
    const double power = double{point.amplitude} * point.amplitude;
    const double place = tuning.number_of(point.hz / tuning.line_hz[frame]);
    total += power;
    octaves += power * std::log2(tuning.line_hz[frame]);
    if (place > 0.5 && std::abs(place - std::round(place)) < 0.1) on_comb += power;
  });
  if (on_comb < kLeastHarmonicShare * total) return {};
  tuning.pitch_hz = tuning.texture == Texture::kNote ? std::exp2(octaves / total) : guess.hz;
  return tuning;
}

Tuning inharmonic_tuning(const Tracks& tracks, const PitchGuess& guess, std::optional<double> hint_hz) {
  const Track& strongest = *std::ranges::max_element(tracks.all, {}, energy_of);
  double moment = 0;
  for (const Point& point : strongest.points) moment += double{point.amplitude} * point.amplitude * point.hz;
  // Where the strongest track is the note that is heard, it gives the finer figure.
  const double strongest_hz = moment / energy_of(strongest);
  const bool is_other_note = guess.heard_hz > 0 && !analysis::is_same_note(guess.heard_hz, strongest_hz);
  const double hz = hint_hz.value_or(is_other_note ? guess.heard_hz : strongest_hz);
  return {.pitch_hz = hz, .line_hz = std::vector(tracks.frames, static_cast<float>(hz))};
}

}  // namespace morph::partials
