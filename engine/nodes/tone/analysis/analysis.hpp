// From a recording to a model. Never on the audio thread.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/nodes/tone/model/tone_model.hpp"

namespace morph::tone {

struct Analysis {
  ToneModel model;
  std::vector<std::string> doubts;  // Each goes on from the sound's name, and says what to try.
};

// Takes any sound but silence, at any rate.
[[nodiscard]] Analysis analyse(std::span<const float> samples, double sample_rate,
                               std::optional<double> pitch_hint_hz = {});

// The sounding part at kAnalysisRate, with no constant offset. A float file may be at any scale, and one that is far
// over full scale is brought down to it.
[[nodiscard]] std::vector<float> prepare_samples(std::span<const float> samples, double sample_rate);

// Short of where a converter's filter starts to cut.
[[nodiscard]] double highest_partial_hz(double sample_rate);

}  // namespace morph::tone
