#include "server/commands/building.hpp"

namespace morph::server {

std::vector<std::string> take_model_names(Arguments& arguments) {
  if (arguments.size() > node::kMaxChain) {
    throw Error(ErrorCode::kLimit, "the limit is {} models in a chain, and these are {}", node::kMaxChain,
                arguments.size());
  }
  std::vector<std::string> names;
  while (!arguments.empty()) names.push_back(arguments.name("a model's name"));
  return names;
}

Rebuilds::Edit edit_of(const Call& call, const PatchNode& node) {
  Dependencies held = call.dependencies;
  held.insert(held.end(),
              {{Dependency::On::kBuild, node.name, true}, {Dependency::On::kNode, node.name, false}, kSetUpShared});
  return {call.caller, std::move(held)};
}

void refresh(const Call& call, const NodePtr& node) {
  const NodeSpec& wanted = call.state.rebuilds.wanted(node);
  const NodeSpec newest = with_newest_models(wanted, call.state.models);
  if (newest != wanted) call.state.rebuilds.ask_for(node, newest, {call.caller});
}

}  // namespace morph::server
