#pragma once

#include <cstddef>
#include <span>

#include "engine/dsp/fft.hpp"

namespace morph::analysis {

// The spectral centroid of Hikichi and Osaka (2001, section 3.5.1): the centre of the levels in dB of 24 equal bands,
// from 0 to 1 of half the sample rate. Levels count from a floor, so the sound is first scaled to the peak of a 16-bit
// file. Never on the audio thread.
class SubbandCentroid {
 public:
  static constexpr double kSampleRate = 48000;
  static constexpr std::size_t kFrames = 32768;

  SubbandCentroid();

  // Of the first kFrames of a sound at kSampleRate, padded if it is shorter. 0 for silence.
  [[nodiscard]] double operator()(std::span<const float> sound);

 private:
  dsp::RealFft<double> fft_{kFrames};
  std::vector<double> window_;
  std::vector<double> windowed_;
};

}  // namespace morph::analysis
