#include "server/host/registry.hpp"

#include <stdexcept>
#include <vector>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"

namespace morph::server {
namespace {

const node::NodeType& find_type(std::span<const node::NodeType* const> types, std::string_view node::NodeType::*field,
                                std::string_view word, std::string_view what) {
  std::vector<std::string_view> known;
  for (const node::NodeType* type : types) {
    if (type->*field == word) return *type;
    known.push_back(type->*field);
  }
  throw Error(ErrorCode::kBadArgument, "there is no {} {}{}", what, in_quotes(word), hint(word, known));
}

void check_table(const node::NodeType& type) {
  if (!type.row_of(node::Role::kGain) || type.parameters.size() > node::kMaxParameters) {
    throw std::logic_error(fmt::format("{} needs a gain, and at most {} parameters", type.name, node::kMaxParameters));
  }
}

}  // namespace

std::span<const node::NodeType* const> node_types() {
  static const std::vector<const node::NodeType*> kTypes = [] {
    std::vector<const node::NodeType*> types = node::linked_types();
    for (const node::NodeType* type : types) check_table(*type);
    return types;
  }();
  return kTypes;
}

std::span<const node::NodeType* const> model_types() {
  static const std::vector<const node::NodeType*> kTypes = [] {
    std::vector<const node::NodeType*> types;
    std::ranges::copy_if(node_types(), std::back_inserter(types), &node::NodeType::takes_models);
    return types;
  }();
  return kTypes;
}

const node::NodeType& type_named(std::string_view name) {
  return find_type(node_types(), &node::NodeType::name, name, "node type");
}

const node::NodeType& type_of_kind(std::string_view model_kind) {
  return find_type(model_types(), &node::NodeType::model_kind, model_kind, "model kind");
}

}  // namespace morph::server
