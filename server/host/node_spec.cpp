#include "server/host/node_spec.hpp"

#include "engine/base/error.hpp"
#include "engine/node/caveats.hpp"

namespace morph::server {

std::shared_ptr<graph::Build> NodeSpec::build(double sample_rate) const {
  node::Recipe recipe{{}, positions, settings, sample_rate};
  for (const ModelRef& model : models) recipe.models.push_back(model->get());
  return std::make_shared<graph::Build>(*type, recipe);
}

NodeSpec with_models(NodeSpec spec, const ModelStore& store, const std::vector<std::string>& names) {
  const node::NodeType& type = *spec.type;
  if (names.empty() && type.default_models.empty()) {
    throw Error(ErrorCode::kBadArgument, "a {} node needs the name of a {} model; load one with /model/load", type.name,
                type.model_kind);
  }
  if (names.size() > 1 && !type.is_morph) {
    throw Error(ErrorCode::kBadArgument, "a {} node takes one model, not {}", type.name, names.size());
  }
  spec.models.clear();
  for (const std::string& name : names) spec.models.push_back(store.at(type, name));
  if (names.empty()) {
    for (const std::string_view name : type.default_models) spec.models.push_back(store.at(type, std::string(name)));
    spec.positions.assign(type.default_positions.begin(), type.default_positions.end());
  } else if (std::ranges::equal(spec.positions, type.default_positions)) {
    spec.positions.clear();  // They were the usual chain's own.
  }
  if (spec.positions.size() != spec.models.size()) {
    spec.positions = node::Chain::even_positions(spec.models.size());
  }
  return spec;
}

NodeSpec with_newest_models(NodeSpec spec, const ModelStore& store) {
  for (ModelRef& model : spec.models) {
    ModelRef newest = store.find(*spec.type, model->name());
    if (newest && newest->is_newer_than(*model)) model = std::move(newest);
  }
  return spec;
}

std::vector<std::string> caveats_of(const graph::Build& instance) {
  const auto* caveats = dynamic_cast<const node::Caveats*>(instance.node.get());
  if (caveats == nullptr) return {};
  return {caveats->warnings().begin(), caveats->warnings().end()};
}

}  // namespace morph::server
