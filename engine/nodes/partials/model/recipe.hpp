// What a node's recipe stands for, also for those who want the morph as tracks and not as sound. Never on the audio
// thread.
#pragma once

#include <optional>

#include "engine/node/node_type.hpp"
#include "engine/nodes/partials/model/morph_plan.hpp"
#include "engine/nodes/partials/model/track.hpp"

namespace morph::partials {

// For `play`, which keeps the sounds' own pitches.
[[nodiscard]] MorphPlan plan_morph(const node::Recipe& recipe);

// For notes, if they need another. A note brings all the sounds to its key, which changes what is nearest in Hz.
[[nodiscard]] std::optional<MorphPlan> plan_notes(const node::Recipe& recipe);

// The sound that `play` would make while alpha moves evenly from `from` to `to`.
[[nodiscard]] Tracks trace_morph(const MorphPlan& plan, const node::Recipe& recipe, float from, float to);

}  // namespace morph::partials
