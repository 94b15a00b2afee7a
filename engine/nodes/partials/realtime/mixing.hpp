// Every partial of a morph at one moment: warp, look up, blend. Any thread.
#pragma once

#include <cstddef>
#include <span>

#include "engine/nodes/partials/model/morph_plan.hpp"

namespace morph::partials {

// What the weights are applied to. All three leave a source as it is when it has all the weight.
enum class BlendMethod {
  kMean,      // The levels at that moment.
  kLocal,     // Their averages over the window (Lysaght and Timoney, eq. 3), fully so half way between sources.
  kGradient,  // The levels, with more weight for a source whose level is changing across the window.
};

// The change across the window that doubles a source's weight: 6 dB. The paper names this blend but does not define it.
inline constexpr float kDoublingChange = 0.69F;

// Keeps a partial's detuning defined while it is silent in every source. In units of the floor.
inline constexpr float kLeastSay = 1e-3F;

// Blended levels, like mixed paints, are duller than either source, so a frame is raised to the blend of the sources'
// total levels, by at most this factor.
inline constexpr float kMostMakeUp = 100;

struct MixTerm {
  const MorphPlan::Source* source;
  float weight;  // Negative past the ends of the chain.
  float share;   // The same, held within 0..1, for what cannot be extrapolated.
};

struct Mix {
  std::span<const MixTerm> terms;
  std::size_t rows = 0;
  std::size_t knots = 0;
  BlendMethod method = BlendMethod::kMean;
  float window_seconds = 0;
  float seconds = 0;  // Of the morph's own time.
  float octaves = 0;  // The fundamental, over the unit that frequencies are wanted in.
  float gain = 1;
};

// Writes a frequency and an amplitude for each row, into arrays that are aligned and padded.
void mix_rows(const Mix& mix, float* frequencies, float* amplitudes) noexcept;

// The same, a row at a time. It checks the vector code.
void mix_rows_reference(const Mix& mix, float* frequencies, float* amplitudes);

// Sums of squared amplitudes over the rows.
struct Powers {
  float mean = 0;                // Of the plain mean.
  float blend = 0;               // Of the blend that is played,
  float by_level = 0;            // and the same with each amplitude times its level.
  std::span<const float> terms;  // Of each term by itself.
};

// A blended amplitude is multiplied by `gain` plus `lift` times its level.
struct MakeUp {
  float gain, lift;
};

[[nodiscard]] MakeUp make_up(const Mix& mix, const Powers& powers) noexcept;

}  // namespace morph::partials
