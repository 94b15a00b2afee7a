#pragma once

#include <filesystem>
#include <random>
#include <string>
#include <vector>

#include "engine/node/node_type.hpp"

namespace morph::test {

// One of the type's built-in models or, past those, one fitted to a note that is written into `folder`.
[[nodiscard]] node::ModelPtr example_model(const node::NodeType& type, std::size_t index,
                                           const std::filesystem::path& folder);

// An endless, seeded performance on two nodes of one type: movers, notes, model swaps and graph edits, all of them
// valid, as score lines without their times. It is drawn from the type's own tables, so it covers a new type unasked.
class RandomEdits {
 public:
  // Saves the models that it will load into `folder`.
  RandomEdits(const node::NodeType& type, const std::filesystem::path& folder, unsigned seed);

  [[nodiscard]] std::vector<std::string> next_lines(std::size_t edits);

 private:
  void add_node(const std::string& name);
  void add_rebuild(const std::string& name, std::size_t kind);
  void add_edit(const std::string& name);
  void add_note_edit(const std::string& name);
  void add_parameter_edit(const std::string& name);
  [[nodiscard]] std::size_t below(std::size_t count) { return random_() % count; }

  const node::NodeType& type_;
  std::mt19937 random_;
  std::size_t edits_ = 0;
  std::vector<std::string> files_;
  std::vector<std::string> lines_;
};

}  // namespace morph::test
