#include "engine/graph/slot.hpp"

#include <catch2/catch.hpp>

namespace morph::graph {
namespace {

// Doubles its state at every frame, as an unstable filter would.
class RunawayNode final : public node::Node {
 public:
  void process(const node::Block& block) noexcept override {
    for (std::size_t i = 0; i < block.frames; ++i) block.outputs[0][i] = state_ = 2 * state_ + block.inputs[0][i];
  }
  void reset() noexcept override { state_ = 0; }
  [[nodiscard]] bool is_sounding() const noexcept override { return state_ != 0; }

 private:
  float state_ = 0;
};

}  // namespace

TEST_CASE("a node that runs away is silenced, reset and counted, and plays again") {
  const node::NodeType type{
      .parameters = {&node::kGainParameter, 1},
      .layout = [](std::span<const float>, double) { return node::Layout{.inputs = 1}; },
      .make_node = [](const node::Recipe&) -> std::unique_ptr<node::Node> { return std::make_unique<RunawayNode>(); }};
  Build build(type, {.positions = {0}});
  Slot slot(type, std::array{0.0F}, build, 48000);
  const auto scratch = std::make_unique<Scratch>();

  slot.input()[0] = GENERATE(1.0F, NAN);
  slot.process(0, kMaxSlice, *scratch);
  CHECK(std::count(slot.output(0), slot.output(0) + kMaxSlice, 0.0F) == kMaxSlice);
  CHECK(slot.faults() == 1);

  slot.input()[0] = 0.25F;
  slot.process(kMaxSlice, 2, *scratch);
  CHECK(slot.output(0)[1] == 0.5F);
  CHECK(slot.faults() == 1);
}

}  // namespace morph::graph
