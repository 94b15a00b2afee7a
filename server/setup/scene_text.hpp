#pragma once

#include <functional>
#include <string>

#include "server/host/scene.hpp"

namespace morph::server {

// A scene as a config. Movers are written as they were sent, so the text stays the same while they run. `file_of` says
// where a model is kept.
[[nodiscard]] std::string scene_text(const Scene& scene, const std::function<std::string(const StoredModel&)>& file_of);

}  // namespace morph::server
