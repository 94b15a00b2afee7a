#pragma once

#include <optional>
#include <string>

#include "server/control/call.hpp"

namespace morph::server {

// Throws Error if the next argument cannot name a scene.
[[nodiscard]] std::string take_scene_name(Arguments& arguments);

// Carries out the /scene messages. It is implemented in server/setup, which knows the format of configs. Each
// method answers the caller in the end, or throws Error. Control thread.
class SceneStore {
 public:
  virtual ~SceneStore() = default;

  virtual void save(Call& call, const std::string& name) = 0;
  virtual void load(Call& call, const std::string& name, std::optional<double> crossfade_seconds) = 0;
  virtual void list(Call& call) = 0;
};

}  // namespace morph::server
