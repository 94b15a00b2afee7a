// The whole set-up as a value: what a scene's file holds, and what is built again when the sample rate changes.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "server/host/patch.hpp"

namespace morph::server {

struct Scene {
  struct Control {
    float value = 0;  // If it is moving, the value that its mover started from.
    std::optional<Movement> movement;
    double elapsed_seconds = 0;
  };

  struct Node {
    std::string name;
    NodeSpec spec;
    std::vector<std::string> added_with;
    std::vector<Control> controls;  // One per parameter.
    graph::Weights weights;
    graph::NoteFollowerList followers;
    std::vector<graph::NoteEvent> drones;  // What would play on for ever.

    // If earlier builds were holding more drones than `voices` now allows: that parameter's row. The drones are then
    // started with as many voices as they need, before `voices` is set.
    [[nodiscard]] std::optional<std::size_t> too_few_voices() const;
  };

  graph::Format format;
  ModelStore models;
  std::vector<Node> nodes;
  std::vector<Connection> connections;
  std::vector<MidiMapping> midi;
};

// A scene with its nodes built, for its format's rate.
struct BuiltScene {
  Scene scene;
  std::vector<std::shared_ptr<graph::Build>> builds;        // One per node.
  std::vector<std::shared_ptr<graph::Build>> drone_builds;  // Null but for nodes with too few voices.
};

// Calls `then` with the set-up as it is at this point in the order of messages, once the engine has got there.
// Control thread.
void capture(Patch& patch, const ModelStore& models, std::function<void(Scene)> then);

// The same for one node, whose models are left as they were built.
void capture(Patch& patch, const PatchNode& node, std::function<void(Scene::Node)> then);

// Throws an Error that names the node. Loaders.
[[nodiscard]] BuiltScene build_scene(Scene scene, node::BuildCache* cache);

// Replaces the whole set-up, within one frame. The scene's format is the engine's, so this cannot fail. Control thread.
void restore(Patch& patch, ModelStore& models, const BuiltScene& built, std::optional<double> crossfade_seconds);

}  // namespace morph::server
