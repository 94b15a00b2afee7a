#include "server/host/node_spec.hpp"

#include "engine/base/error.hpp"

namespace morph::server {

std::vector<std::string> NodeSpec::source_names() const {
  std::vector<std::string> names;
  names.reserve(sources());
  for (const ModelRef& model : models) names.push_back(model->name());
  while (type->is_morph() && names.size() < sources()) names.emplace_back(1, static_cast<char>('a' + names.size()));
  return names;
}

node::Recipe NodeSpec::recipe(double sample_rate, node::BuildCache* cache) const {
  node::Recipe made{{}, positions, settings, sample_rate, cache};
  for (const ModelRef& model : models) made.models.push_back(model->get());
  return made;
}

NodeSpec with_models(NodeSpec spec, const ModelStore& store, const std::vector<std::string>& names) {
  const node::NodeType& type = *spec.type;
  if (!type.takes_models()) {
    if (!names.empty()) throw Error(ErrorCode::kBadArgument, "a {} node takes no models", type.name);
    return with_fitting_positions(std::move(spec));
  }
  if (names.empty() && type.default_models.empty()) {
    throw Error(ErrorCode::kBadArgument, "a {} node needs the name of a {} model; load one with /model/load", type.name,
                type.model_kind);
  }
  if (names.size() > 1 && !type.is_morph()) {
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
  return with_fitting_positions(std::move(spec));
}

NodeSpec with_fitting_positions(NodeSpec spec) {
  if (spec.positions.size() != spec.sources()) spec.positions = node::Chain::even_positions(spec.sources());
  return spec;
}

NodeSpec with_newest_models(NodeSpec spec, const ModelStore& store) {
  for (ModelRef& model : spec.models) {
    ModelRef newest = store.find(*spec.type, model->name());
    if (newest && newest->is_newer_than(*model)) model = std::move(newest);
  }
  return spec;
}

}  // namespace morph::server
