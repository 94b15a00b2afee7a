#include "engine/nodes/tone/analysis/partial_tracks.hpp"

#include <algorithm>

#include "engine/analysis/median.hpp"
#include "engine/analysis/pitch.hpp"
#include "engine/analysis/smoothing.hpp"
#include "engine/nodes/tone/analysis/bell_tracks.hpp"
#include "engine/nodes/tone/analysis/heterodyne.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

constexpr std::size_t kShortestHop = 120;
constexpr std::size_t kMostFrames = 65536;

std::size_t frames_in(double seconds, const Carriers& carriers) {
  return static_cast<std::size_t>(std::lround(seconds * kAnalysisRate / static_cast<double>(carriers.hop)));
}

double hz_of_turn(std::complex<double> turn, const Carriers& carriers) {
  return std::arg(turn) / (2 * kPi) * kAnalysisRate / static_cast<double>(carriers.hop);
}

// How a partial has turned against its carrier since the frame before, scaled by its power.
std::complex<float> turn_at(const Phasors& phasors, std::size_t frame, std::size_t partial) {
  const std::size_t later = std::max<std::size_t>(frame, 1);
  return phasors.at(later, partial) * std::conj(phasors.at(later - 1, partial));
}

// Where there is no pitch the nearest one holds, so that the carriers do not sweep through noise.
void follow_pitch(std::span<const float> samples, const Layout& layout, Carriers& carriers) {
  const double hop_seconds = static_cast<double>(carriers.hop) / kAnalysisRate;
  const double step_seconds = std::max(0.005, hop_seconds);
  const double span = layout.is_phrase ? 2 : 1.2;
  const auto track =
      analysis::track_pitch(samples, kAnalysisRate, step_seconds, {layout.pitch_hz / span, layout.pitch_hz * span});
  const auto voiced = [](const analysis::PitchFrame& frame) { return frame.clarity >= 0.8; };
  const auto first = std::ranges::find_if(track, voiced);
  if (first == track.end()) return;

  Table curve(track.size(), 1);
  double hz = first->hz;
  for (std::size_t step = 0; step < track.size(); ++step) {
    if (voiced(track[step])) hz = track[step].hz;
    curve[step][0] = static_cast<float>(hz);
  }
  curve = smoothed(curve, 1);
  for (std::size_t frame = 0; frame < carriers.pitch_hz.size(); ++frame) {
    carriers.pitch_hz[frame] =
        curve.at(curve.locate((static_cast<double>(frame) - 0.5) * hop_seconds / step_seconds), 0);
  }
}

// Moves the pitch by what the partials have in common.
void refine_pitch(std::span<const float> samples, Carriers& carriers) {
  constexpr std::size_t kPartialsHeard = 16;
  Carriers lowest = carriers;
  lowest.ratios.resize(std::min(kPartialsHeard, carriers.ratios.size()));
  const Phasors phasors = demodulate(samples, lowest);
  Table pull(carriers.pitch_hz.size(), 2);
  float strongest = 0;
  for (std::size_t frame = 0; frame < pull.rows(); ++frame) {
    for (std::size_t k = 0; k < lowest.ratios.size(); ++k) {
      const std::complex<float> turn = turn_at(phasors, frame, k);
      const auto weight = static_cast<float>(std::abs(turn) * carriers.ratios[k]);
      pull[frame][0] += weight * static_cast<float>(hz_of_turn(turn, carriers) / carriers.ratios[k]);
      pull[frame][1] += weight;
    }
    strongest = std::max(strongest, pull[frame][1]);
  }
  pull = smoothed(pull, frames_in(0.005, carriers));
  for (std::size_t frame = 0; frame < pull.rows(); ++frame) {
    const double shift_hz = pull[frame][0] / (pull[frame][1] + 1e-5 * strongest + 1e-30);
    carriers.pitch_hz[frame] += std::clamp(shift_hz, -0.05 * carriers.pitch_hz[frame], 0.05 * carriers.pitch_hz[frame]);
  }
}

// Moves each carrier onto its own partial, which in a real string is never quite where the series has it.
void refine_ratios(const Phasors& phasors, const Layout& layout, Carriers& carriers) {
  std::vector<std::complex<double>> turns(carriers.ratios.size());
  for (std::size_t frame = 0; frame < carriers.pitch_hz.size(); ++frame) {
    for (std::size_t k = 0; k < turns.size(); ++k) turns[k] += turn_at(phasors, frame, k);
  }
  const double reach_hz = 0.2 * layout.spacing_hz;
  for (std::size_t k = 0; k < turns.size(); ++k) {
    carriers.ratios[k] += std::clamp(hz_of_turn(turns[k], carriers), -reach_hz, reach_hz) / layout.pitch_hz;
  }
}

Table powers_of(const Phasors& phasors) {
  Table powers(phasors.real.rows(), phasors.real.columns());
  for (std::size_t frame = 0; frame < powers.rows(); ++frame) {
    for (std::size_t k = 0; k < powers.columns(); ++k) powers[frame][k] = std::norm(phasors.at(frame, k));
  }
  return powers;
}

// Where a partial is lost in noise, its track is that noise, and a morph would print the flutter on the other sound's
// partial. So such stretches keep only their slow part, at a steady level, and the rest goes to the residual.
// Gives the power of each partial.
Table calm_noisy_stretches(Phasors& phasors, const Carriers& carriers, double attack_seconds) {
  constexpr float kNoisy = 0.2F;  // Shares of a track's power that are in its slow part.
  constexpr float kClean = 0.55F;
  const std::size_t radius = std::max<std::size_t>(2, frames_in(0.008, carriers));
  const Phasors slow{smoothed(phasors.real, radius), smoothed(phasors.imaginary, radius)};
  const Table slow_power = smoothed(powers_of(slow), radius);
  Table powers = smoothed(smoothed(powers_of(phasors), radius), radius);
  for (std::size_t frame = 0; frame < powers.rows(); ++frame) {
    const float onset = 2 + (static_cast<float>(frames_in(attack_seconds, carriers)) - static_cast<float>(frame)) /
                                static_cast<float>(radius);  // Nothing may blunt the attack.
    for (std::size_t k = 0; k < powers.columns(); ++k) {
      const float share = slow_power[frame][k] / std::max(powers[frame][k], 1e-30F);
      const float keep = std::clamp(std::max(onset, (share - kNoisy) / (kClean - kNoisy)), 0.0F, 1.0F);
      phasors.real[frame][k] = std::lerp(slow.real[frame][k], phasors.real[frame][k], keep);
      phasors.imaginary[frame][k] = std::lerp(slow.imaginary[frame][k], phasors.imaginary[frame][k], keep);
      powers[frame][k] = std::lerp(slow_power[frame][k], std::norm(phasors.at(frame, k)), keep);
    }
  }
  return powers;
}

// The median over the frames within 30 dB of the loudest.
double central_pitch_hz(const Carriers& carriers, const Table& powers) {
  std::vector<float> totals(powers.rows());
  for (std::size_t frame = 0; frame < totals.size(); ++frame) {
    for (const float power : powers[frame]) totals[frame] += std::max(power, 0.0F);
  }
  const float least = 1e-3F * std::ranges::max(totals);
  std::vector<float> pitches;
  for (std::size_t frame = 0; frame < totals.size(); ++frame) {
    if (totals[frame] >= least) pitches.push_back(static_cast<float>(carriers.pitch_hz[frame]));
  }
  return analysis::median(pitches);
}

void store_tracks(const Phasors& phasors, const Table& powers, const Carriers& carriers, ToneModel& model) {
  model.hop_seconds = static_cast<double>(carriers.hop) / kAnalysisRate;
  model.pitch_hz = central_pitch_hz(carriers, powers);
  for (std::size_t k = 0; k < powers.columns(); ++k) {
    model.ratios.push_back(static_cast<float>(std::log(carriers.ratios[k])));
    model.phases.push_back(static_cast<float>(std::arg(phasors.at(0, k)) / (2 * kPi) + 0.25));  // Of a sine.
  }
  model.levels = model.detunes = Table(powers.rows(), powers.columns());
  for (std::size_t frame = 0; frame < powers.rows(); ++frame) {
    model.pitch_curve.push_back(static_cast<float>(std::log(carriers.pitch_hz[frame] / model.pitch_hz)));
    for (std::size_t k = 0; k < powers.columns(); ++k) {
      const double share =
          hz_of_turn(turn_at(phasors, frame, k), carriers) / (carriers.ratios[k] * carriers.pitch_hz[frame]);
      model.levels[frame][k] = std::log(std::max(powers[frame][k], 1e-30F)) / 2;
      model.detunes[frame][k] = std::log1p(std::max(static_cast<float>(share), -0.5F));
    }
  }
}

}  // namespace

void extract_partials(const Layout& layout, std::span<float> samples, ToneModel& model) {
  Carriers carriers{.ratios = layout.ratios};
  const bool is_bell = layout.structure == Structure::kInharmonic;
  const auto period = is_bell ? 0 : static_cast<std::size_t>(std::ceil(kAnalysisRate / layout.spacing_hz));
  carriers.hop = std::max({period, kShortestHop, samples.size() / kMostFrames});
  carriers.pitch_hz.assign(samples.size() / carriers.hop + 3, layout.pitch_hz);

  if (layout.structure == Structure::kUnpitched) {
    const Table nothing(carriers.pitch_hz.size(), carriers.ratios.size());
    store_tracks({nothing, nothing}, nothing, carriers, model);
    return;
  }
  // A struck note keeps its pitch, and a tracker would take the beating of its strings for a wobble.
  const bool is_struck = model.timing.decay_db_per_second > 0 && !layout.is_phrase;
  if (layout.structure == Structure::kHarmonic && !is_struck) {
    follow_pitch(samples, layout, carriers);
    refine_pitch(samples, carriers);
  } else {
    refine_ratios(is_bell ? demodulate_apart(samples, carriers) : demodulate(samples, carriers), layout, carriers);
  }
  Phasors phasors = is_bell ? track_bell(samples, carriers) : demodulate(samples, carriers);
  const Table powers = calm_noisy_stretches(phasors, carriers, std::min(model.timing.attack_end, 0.04));
  subtract(phasors, carriers, samples);
  store_tracks(phasors, powers, carriers, model);
}

}  // namespace morph::tone
