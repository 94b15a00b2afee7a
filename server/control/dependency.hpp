#pragma once

#include <string>
#include <vector>

namespace morph::server {

// A message's need of one named thing. Two claims clash if they name the same thing and either changes it.
struct Dependency {
  enum class On {
    kModel,     // Named KIND/NAME.
    kNode,      // That it exists, and its chain.
    kControls,  // The order of the messages to one node.
    kMidi,      // The order of the /midi messages.
    kScene,     // The file of that name. With no name, any of them.
    kSetUp,     // All models, nodes and connections as one.
  };

  On on;
  std::string name;
  bool changes;
};

using Dependencies = std::vector<Dependency>;

// Whatever reads or edits a part of the set-up uses it. What needs it to stand still, or replaces it, takes it.
inline const Dependency kUsesSetUp{Dependency::On::kSetUp, "", false};
inline const Dependency kTakesSetUp{Dependency::On::kSetUp, "", true};

// Waits for every scene that is being read or written.
inline const Dependency kAfterScenes{Dependency::On::kScene, "", true};

// A turn among the messages to one node.
[[nodiscard]] inline Dependencies turn_at_node(const std::string& name) {
  return {{Dependency::On::kNode, name, false}, {Dependency::On::kControls, name, true}};
}

[[nodiscard]] inline Dependencies scene_file_dependencies(const std::string& name) {
  return {{Dependency::On::kScene, name, true}, {Dependency::On::kScene, "", false}};
}

}  // namespace morph::server
