// Which partials a recording has, judged from its pitch and its long-term spectrum. Samples are at kAnalysisRate.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/nodes/tone/model/tone_model.hpp"

namespace morph::tone {

struct Layout {
  Structure structure = Structure::kHarmonic;
  double pitch_hz = 0;
  double inharmonicity = 0;
  double spacing_hz = 0;       // The least distance between partials.
  std::vector<double> ratios;  // To the pitch, rising; at least one.
  bool is_phrase = false;      // The pitch moves as in speech or a tune.

  // The rate at which the waveform's outline ripples.
  [[nodiscard]] double repeat_hz() const { return structure == Structure::kHarmonic ? pitch_hz : spacing_hz; }
};

[[nodiscard]] Layout find_layout(std::span<const float> samples, double top_hz, std::optional<double> hint_hz);

}  // namespace morph::tone
