#include "server/host/registry.hpp"

#include <stdexcept>
#include <vector>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"

namespace morph::server {
namespace {

const node::NodeType& find_type(std::string_view node::NodeType::*field, std::string_view word, std::string_view what) {
  std::vector<std::string_view> known;
  for (const node::NodeType* type : node_types()) {
    if (type->*field == word) return *type;
    known.push_back(type->*field);
  }
  throw Error(ErrorCode::kBadArgument, "there is no {} {}{}", what, in_quotes(word), hint(word, known));
}

// The engine reads these rows by their place.
const node::NodeType* checked(const node::NodeType& type) {
  const auto has = [&](std::size_t row, std::string_view name) {
    return row < type.parameters.size() && type.parameters[row].name == name;
  };
  if (!has(node::kGainIndex, "gain") || (type.is_morph && !has(node::kAlphaIndex, "alpha")) ||
      type.parameters.size() > node::kMaxParameters) {
    throw std::logic_error(
        fmt::format("the parameters of {} must start with gain, then a morph's alpha, and be at most {}", type.name,
                    node::kMaxParameters));
  }
  return &type;
}

}  // namespace

std::span<const node::NodeType* const> node_types() {
  static const std::vector<const node::NodeType*> kTypes = [] {
    std::vector<const node::NodeType*> types = node::linked_types();
    for (const node::NodeType* type : types) checked(*type);
    return types;
  }();
  return kTypes;
}

const node::NodeType& type_named(std::string_view name) { return find_type(&node::NodeType::name, name, "node type"); }

const node::NodeType& type_of_kind(std::string_view model_kind) {
  return find_type(&node::NodeType::model_kind, model_kind, "model kind");
}

}  // namespace morph::server
