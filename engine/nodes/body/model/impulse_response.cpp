#include "engine/nodes/body/model/impulse_response.hpp"

#include "engine/node/offline_node.hpp"
#include "engine/nodes/body/body_type.hpp"

namespace morph::body {

std::vector<double> impulse_response(const std::vector<const BodyModel*>& bodies, std::vector<float> settings) {
  constexpr auto kLongest = static_cast<std::size_t>(5 * kReferenceRate);
  node::Recipe recipe{.settings = std::move(settings), .sample_rate = kReferenceRate};
  for (const BodyModel* body : bodies) recipe.models.push_back(node::borrowed(*body));
  const std::vector<float> response =
      node::OfflineNode(node_type(), recipe).run(kLongest, std::array{1.0F}, node::OfflineNode::is_silent);
  return {response.begin(), response.end()};
}

}  // namespace morph::body
