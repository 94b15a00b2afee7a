#pragma once

#include <memory>
#include <string>
#include <vector>

#include "server/host/model_store.hpp"

namespace morph::server {

// What a node is built from, with its models still under their names.
struct NodeSpec {
  const node::NodeType* type = nullptr;
  std::vector<ModelRef> models;
  std::vector<float> positions;
  std::vector<float> settings;

  [[nodiscard]] std::size_t sources() const { return type->count_sources(models.size(), settings); }

  // What is on the chain: the models' names, or the inputs' letters.
  [[nodiscard]] std::vector<std::string> source_names() const;

  // Loaders only.
  [[nodiscard]] node::Recipe recipe(double sample_rate, node::BuildCache* cache) const;

  bool operator==(const NodeSpec&) const = default;
};

// `spec` with the chain `names`, or the type's usual chain if there are none. The positions stay if the length does.
[[nodiscard]] NodeSpec with_models(NodeSpec spec, const ModelStore& store, const std::vector<std::string>& names);

// `spec` with any of its models that have been loaded again in their newest form.
[[nodiscard]] NodeSpec with_newest_models(NodeSpec spec, const ModelStore& store);

// `spec` with even positions, if its settings have changed the length of its chain.
[[nodiscard]] NodeSpec with_fitting_positions(NodeSpec spec);

}  // namespace morph::server
