#pragma once

#include <map>
#include <memory>
#include <string>

#include "server/control/call.hpp"
#include "server/host/scene.hpp"

namespace morph::server {

// The set-up as all messages before one /scene/save leave it. What is settled is noted at once, and each model or node
// that is still loading is noted when it is through, so no later message has to wait for the save. Control thread.
class SceneDraft {
 public:
  [[nodiscard]] static std::shared_ptr<const SceneDraft> start(Call& call);

  // What has this waits until the draft is whole.
  [[nodiscard]] Dependency until_whole() const { return {Dependency::On::kSnapshot, id_, false}; }

  [[nodiscard]] Scene scene() const;

 private:
  void renew_connections(const Patch& patch, const std::string& name);

  std::string id_;
  Scene scene_;  // All but its nodes.
  std::map<std::string, Scene::Node> nodes_;

  // Each node that may be in the scene, and once it has been noted, which node that was.
  std::map<std::string, std::optional<std::weak_ptr<PatchNode>>, std::less<>> noted_;
};

}  // namespace morph::server
