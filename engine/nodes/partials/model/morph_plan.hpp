// A chain of models made ready to play: which partials go together, and which of their moments. Made on a loader; any
// thread from then on.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/dsp/aligned.hpp"
#include "engine/nodes/partials/model/matching.hpp"
#include "engine/nodes/partials/model/partials_model.hpp"
#include "engine/nodes/partials/realtime/time_warp.hpp"

namespace morph::partials {

enum class Align {
  kAttack,  // The peak of attack alone, as in the paper's experiment.
  kAll,     // Also the loudest point, the start of decay and the end of the extent.
  kNone,    // Only the beginning and the end of the sound.
};

// One oscillator of the morph: for each model, the index of its partial there if it has one.
using Row = std::vector<std::optional<std::size_t>>;

struct MorphPlan {
  // One model's side of every row, in arrays that are padded for vector code.
  struct Source {
    std::shared_ptr<const PartialsModel> model;
    double pitch_octaves = 0;           // Over 1 Hz.
    float floor_level = 0;              // The natural logarithm of its envelopes' floor.
    Knots knots{};                      // Of the whole sound.
    std::vector<std::int32_t> columns;  // In the model's envelopes.
    dsp::AlignedFloats octaves;         // Over the fundamental.
    std::array<dsp::AlignedFloats, kMostKnots> row_knots;
  };

  std::vector<Row> rows;  // Roughly rising in frequency.
  std::size_t knots = 0;  // How many are in use.
  std::vector<Source> sources;

  // Over the fundamental, the lowest that a row or any after it gets in a blend that does not extrapolate.
  std::vector<float> lowest_octaves;

  std::vector<std::string> warnings;
};

[[nodiscard]] MorphPlan plan_morph(const std::vector<std::shared_ptr<const PartialsModel>>& models, Match match,
                                   Align align, std::size_t search_steps = kSearchSteps);

}  // namespace morph::partials
