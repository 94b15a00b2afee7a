#include "server/commands/building.hpp"

namespace morph::server {
namespace {

class SilentNode final : public node::Node {
 public:
  void process(const node::Block& /*block*/) noexcept override {}
  void reset() noexcept override {}
  [[nodiscard]] bool is_sounding() const noexcept override { return false; }
};

}  // namespace

std::vector<std::string> take_model_names(Arguments& arguments) {
  if (arguments.size() > node::kMaxChain) {
    throw Error(ErrorCode::kLimit, "the limit is {} models in a chain, and these are {}", node::kMaxChain,
                arguments.size());
  }
  std::vector<std::string> names;
  while (!arguments.empty()) names.push_back(arguments.name("a model's name"));
  return names;
}

void build(const Call& call, const NodeSpec& spec, std::function<void(Call&, std::shared_ptr<graph::Build>)> then) {
  call.defer(
      call.state.node_builder,
      [spec, skips = call.state.skips_builds, cache = &call.state.build_cache,
       rate = call.state.patch.engine().format().sample_rate] {
        if (!skips) return std::make_shared<graph::Build>(*spec.type, spec.recipe(rate, cache));
        return std::make_shared<graph::Build>(std::make_unique<SilentNode>(), spec.type->layout(spec.settings, rate),
                                              spec.positions);
      },
      [then = std::move(then)](Call& later, std::shared_ptr<graph::Build> built) {
        for (const std::string& text : built->node->warnings()) later.caller.ticket->warn(later.caller.address, text);
        then(later, std::move(built));
      });
}

void rebuild(const Call& call, const NodePtr& node, const NodeSpec& spec, std::function<void(Call&)> then) {
  build(call, spec, [node, spec, then = std::move(then)](Call& later, std::shared_ptr<graph::Build> built) {
    later.state.patch.rebuild(*node, spec, std::move(built));
    if (then) then(later);
    refresh(later, node);
  });
}

void refresh(const Call& call, const NodePtr& node) {
  const NodeSpec spec = with_newest_models(node->spec, call.state.models);
  if (spec.models == node->spec.models) return;
  const std::uint64_t revision = ++node->revision;
  build(call, spec, [node, spec, revision](Call& later, std::shared_ptr<graph::Build> built) {
    if (node->revision != revision || later.state.patch.find(node->name) != node) return;
    later.state.patch.rebuild(*node, spec, std::move(built));
  });
}

}  // namespace morph::server
