#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/graph/slot.hpp"
#include "server/host/model_store.hpp"

namespace morph::server {

// What a node is built from, with its models still under their names.
struct NodeSpec {
  const node::NodeType* type = nullptr;
  std::vector<ModelRef> models;
  std::vector<float> positions;
  std::vector<float> settings;

  // Loaders only.
  [[nodiscard]] std::shared_ptr<graph::Build> build(double sample_rate) const;
};

// `spec` with the chain `names`, or the type's usual chain if there are none. The positions stay if the length does.
[[nodiscard]] NodeSpec with_models(NodeSpec spec, const ModelStore& store, const std::vector<std::string>& names);

// `spec` with any of its models that have been loaded again in their newest form.
[[nodiscard]] NodeSpec with_newest_models(NodeSpec spec, const ModelStore& store);

// Where `instance` was not built as asked.
[[nodiscard]] std::vector<std::string> caveats_of(const graph::Build& instance);

}  // namespace morph::server
