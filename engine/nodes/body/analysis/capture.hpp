#pragma once

#include <string>
#include <vector>

#include "engine/analysis/decay.hpp"
#include "engine/nodes/body/model/spectrum.hpp"

namespace morph::body {

// What a recording tells of a body.
struct Capture {
  Spectrum spectrum;
  analysis::Decay decay;
  double length_seconds = 0;  // Of the response.
  int taps = 0;               // How many went into it; 0 for a pickup and a microphone.
  double delay_seconds = 0;   // Of the microphone after the pickup.
  std::vector<std::string> warnings;
};

}  // namespace morph::body
