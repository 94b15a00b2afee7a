#pragma once

#include <vector>

#include "engine/dsp/fft.hpp"
#include "engine/nodes/body/realtime/body_filter.hpp"

namespace morph::body {

// Measures a body's power gain for pink noise by playing an impulse through it, which takes up to a millisecond or so.
// Runs on loaders.
class PinkMeter {
 public:
  PinkMeter(const BodyMorph& morph, double sample_rate);

  [[nodiscard]] float power_gain(const BodyMorph& morph);

 private:
  BodyFilter filter_;
  dsp::RealFft<float> fft_;
  std::vector<float> weights_;  // The noise's power in each bin.
};

}  // namespace morph::body
