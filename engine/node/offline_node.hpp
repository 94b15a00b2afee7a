#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/node/node_type.hpp"

namespace morph::node {

// A pointer that owns nothing, for giving an OfflineNode something that outlives it.
template <typename T>
[[nodiscard]] std::shared_ptr<const T> borrowed(const T& object) noexcept {
  return {std::shared_ptr<void>(), &object};
}

// One node by itself, with no engine around it, for finding out what it sounds like: in fitting, plots and tests. Its
// parameters stand still while it runs, and its `gain` is not applied. Never on the audio thread.
class OfflineNode {
 public:
  // Empty positions are even, and empty settings are the defaults. Throws Error.
  OfflineNode(const NodeType& type, const Recipe& recipe) : OfflineNode(type, recipe, type.make_node) {}

  // The same, with a node of that type from `make`.
  OfflineNode(const NodeType& type, Recipe recipe, const std::function<std::unique_ptr<Node>(const Recipe&)>& make);

  // These land at the next frame to be run.
  void set(std::size_t row, float value);
  void use_weights(std::span<const float> weights);  // None goes back to alpha.
  void play(Note note = {}, Frame length = 0);       // With no length, the note is held.

  // Runs whole slices for at least `frames`, or until `is_over` after one of them, and gives the first output. Every
  // input gets `input`, and then silence.
  [[nodiscard]] std::vector<float> run(std::size_t frames, std::span<const float> input = {},
                                       const std::function<bool(const Node&)>& is_over = {});

  [[nodiscard]] static bool is_silent(const Node& node) noexcept { return !node.is_sounding(); }
  [[nodiscard]] static bool has_no_voices(const Node& node) noexcept { return node.voices() == 0; }

  [[nodiscard]] Node& node() noexcept { return *node_; }

 private:
  const NodeType& type_;
  Recipe recipe_;
  Layout layout_;
  Chain chain_;
  std::unique_ptr<Node> node_;
  std::vector<modulation::Signal> signals_;
  Frame now_ = 0;
  NoteId last_id_ = 0;
  bool keys_moved_ = false;
};

}  // namespace morph::node
