#pragma once

#include "engine/node/model.hpp"
#include "engine/nodes/string/model/physics.hpp"

namespace morph::string {

// One instrument's physical values, as a model that can be named, described and saved.
struct StringModel final : node::Model {
  explicit StringModel(const Physics& values) : physics(values) {}

  [[nodiscard]] std::vector<node::Fact> describe() const override;
  void save(const std::filesystem::path& file) const override;

  Physics physics;
};

}  // namespace morph::string
