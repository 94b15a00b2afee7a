// One frame of a morph: the partials and noise bands that a mix of sources has at one moment. Vector code; any thread.
// Every span is aligned, and a whole number of dsp::kVectorFloats long.
#pragma once

#include <array>
#include <span>

#include "engine/nodes/tone/model/source.hpp"

namespace morph::tone {

// A moment of one source, and its weight in each part of the morph.
struct Reading {
  const Source* source = nullptr;
  Between frame, envelope_row;
  float envelope = 0;
  float frequency = 0;
  float noise = 0;
  float jitter = 0;

  // Past the ends, `envelope`, `noise` and `jitter` stay at the end, and these hold the rest of the weight.
  float envelope_beyond = 0;
  float noise_beyond = 0;

  float pitch = 0;         // Of the source, at this moment.
  float by_frequency = 0;  // The share of each deviation that goes by the partial's frequency, not by its number.
};

// The level that going past the ends adds to each partial and noise band. A voice keeps it from frame to frame.
struct Excess {
  alignas(dsp::kVectorBytes) std::array<float, kMaxPlayedPartials> partials{};
  alignas(dsp::kVectorBytes) std::array<float, kNoiseBands> noise{};
};

// A gentle equaliser: the level gains the sum of terms[n] colour_axis(hz)^(n + 1).
using Colour = std::array<float, 4>;

inline constexpr float kColourMiddleHz = 2000;

[[nodiscard]] constexpr float colour_axis(float hz) noexcept { return (hz - kColourMiddleHz) / (hz + kColourMiddleHz); }

struct SpectrumRecipe {
  std::span<const Reading> readings;
  Form form = Form::kLsf;
  Excess* excess = nullptr;  // Only past the ends.
  float excess_step = 1;     // The share of the way to its new value that the excess goes in this frame.
  Colour colour{};
  float vibrato_cosine = 0;
  float vibrato_sine = 0;
  float steady_pitch = 0;  // Of hertz, without vibrato: where the envelope is read.
  float played_pitch = 0;  // Of cycles per sample.
  float top = 0;
  float formant_scale = 1;  // Each partial and band takes its level from this multiple of its frequency.
};

// Gives frequencies in cycles per sample, and amplitudes whose squares sum to `power`. Returns how many partials there
// are up to the last vector with one that is over `faintest`.
std::size_t mix_partials(const SpectrumRecipe& recipe, float power, float faintest, std::span<float> frequencies,
                         std::span<float> amplitudes) noexcept;

// Gives kNoiseBands powers that sum to `power`.
void mix_noise(const SpectrumRecipe& recipe, float power, std::span<float> powers) noexcept;

// Tilts the results of those two from the first partial upwards, and keeps the sum of their powers.
void tilt_spectrum(float db_per_octave, float sample_rate, std::span<const float> frequencies,
                   std::span<float> amplitudes, std::span<float> noise_powers) noexcept;

// The envelope's level at each frequency, up to a constant.
void evaluate_envelope(Form form, std::span<const float> coefficients, std::span<const float> hz,
                       std::span<float> levels) noexcept;

[[nodiscard]] std::span<const float> noise_band_frequencies() noexcept;

}  // namespace morph::tone
