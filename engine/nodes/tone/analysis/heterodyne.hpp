// Partials as slowly changing complex amplitudes on carriers that follow the pitch. Samples are at kAnalysisRate.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {

// Frame n is at sample n * hop, and there are two more after the last one that lies within the sound.
struct Carriers {
  std::size_t hop = 0;
  std::vector<double> pitch_hz;  // By frame: what holds since the frame before.
  std::vector<double> ratios;    // By partial.
};

// By frame and partial. The sound is the real part of the sum of each times its carrier.
struct Phasors {
  Table real, imaginary;

  [[nodiscard]] std::complex<float> at(std::size_t frame, std::size_t partial) const noexcept {
    return {real[frame][partial], imaginary[frame][partial]};
  }
};

// Blackman and Harris's, scaled so that a sine reads as its peak amplitude.
[[nodiscard]] std::vector<float> analysis_window(std::size_t length);

// Looks through a window of four hops, which shuts out by 92 dB all that is at least 1 / hop away.
[[nodiscard]] Phasors demodulate(std::span<const float> samples, const Carriers& carriers);

void subtract(const Phasors& phasors, const Carriers& carriers, std::span<float> samples);

}  // namespace morph::tone
