#pragma once

#include <string>
#include <vector>

namespace morph::server {

// Something that a message reads or changes. It works like a reader-writer lock: two dependencies clash if they name
// the same thing and either changes it, and the later message then waits for the earlier.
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

// On the whole set-up: edits share it; saving or loading a scene holds it alone.
inline const Dependency kSetUpShared{Dependency::On::kSetUp, "", false};
inline const Dependency kSetUpExclusive{Dependency::On::kSetUp, "", true};

// Waits for every scene that is being read or written.
inline const Dependency kAfterScenes{Dependency::On::kScene, "", true};

// Keeps a message in order with the others to one node, and behind any rebuild of it.
[[nodiscard]] inline Dependencies in_order_at_node(const std::string& name) {
  return {{Dependency::On::kNode, name, false}, {Dependency::On::kControls, name, true}};
}

[[nodiscard]] inline Dependencies scene_file_dependencies(const std::string& name) {
  return {{Dependency::On::kScene, name, true}, {Dependency::On::kScene, "", false}};
}

}  // namespace morph::server
