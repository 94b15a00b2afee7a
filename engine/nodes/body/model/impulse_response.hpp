// What a body node really does to an impulse, for reports and pictures. Never on the audio thread.
#pragma once

#include <span>
#include <vector>

#include "engine/nodes/body/model/body_model.hpp"

namespace morph::body {

// At kReferenceRate, until it has died away. The bodies are evenly spaced; no settings mean the defaults.
[[nodiscard]] std::vector<double> impulse_response(const std::vector<const BodyModel*>& bodies,
                                                   std::vector<float> settings);

}  // namespace morph::body
