// Every control of the node, changed at random frames, over an input that comes and goes.
#include <catch2/catch.hpp>
#include <random>

#include "engine/modulation/lfo.hpp"
#include "engine/nodes/body/body_type.hpp"
#include "tests/engine/nodes/body/measures.hpp"

namespace morph::body {
namespace {

class RandomPlayer {
 public:
  RandomPlayer(const std::vector<node::ModelPtr>& chain, unsigned seed, std::size_t period)
      : chain_(chain), rig_(node_type(), {.models = chain, .period = period}), random_(seed) {}

  // The rig throws if the node puts out a sample that is not finite.
  Samples play(int edits) {
    Samples heard;
    for (int edit = 1; edit <= edits; ++edit) {
      if (edit == edits / 2) rig_.swap_models({chain_.rbegin(), chain_.rend()});
      change_something();
      // Mostly short, so that several things happen between two of the node's readings of its controls.
      Samples input = white_noise(1 + below(below(8) == 0 ? 600 : 20), random_());
      std::fill_n(input.begin(), std::min(below(2 * input.size()), input.size()), 0.0F);
      std::ranges::copy(rig_.process(input), std::back_inserter(heard));
    }
    return heard;
  }

 private:
  std::size_t below(std::size_t end) { return random_() % end; }
  float between(float low, float high) { return std::lerp(low, high, static_cast<float>(below(11)) / 10); }

  void change_something() {
    const std::size_t kind = below(30);
    if (kind == 0) {
      rig_.reset();
    } else if (kind < 4) {
      std::vector<float> weights(chain_.size());
      for (int quarter = 0; quarter < 4; ++quarter) weights[below(weights.size())] += 0.25F;
      rig_.use_weights(weights);
    } else {
      change_parameter(
          node_type().parameters[kind < 10 ? node_type().alpha_row().row : below(node_type().parameters.size())]);
    }
  }

  void change_parameter(const node::ParameterSpec& spec) {
    if (spec.rebuilds || spec.name == "gain") return;
    if (spec.kind != node::ParameterSpec::Kind::kContinuous) return rig_.set(spec.name, static_cast<float>(below(2)));
    const float value = below(3) == 0 ? spec.initial : between(spec.min, spec.max);
    if (below(4) > 0) return rig_.set(spec.name, value, 0.01 * static_cast<double>(below(3)));
    const modulation::Lfo::Settings swing{.hz = between(1, 200),
                                          .low = value,
                                          .high = between(spec.min, spec.max),
                                          .shape = static_cast<modulation::Lfo::Shape>(below(5))};
    rig_.move(spec.name, std::make_unique<modulation::Lfo>(swing, kRate));
  }

  std::vector<node::ModelPtr> chain_;
  test::Rig rig_;
  std::mt19937 random_;
};

}  // namespace

TEST_CASE("every form stays finite, bounded and free of the period under random changes at random frames") {
  const node::LoadOptions options =
      GENERATE(node::LoadOptions{{{"order", 100.0}}}, node::LoadOptions{{{"modes", 3.0}}},
               node::LoadOptions{{{"zeros", 40.0}}}, node::LoadOptions{{{"parts", 2.0}}},
               node::LoadOptions{{{"reverb", 1.0}}}, node::LoadOptions{{{"warp", 0.0}}}, kFullestForm);
  CAPTURE(options.values.begin()->first, options.values.size());
  std::vector<node::ModelPtr> chain;
  for (const auto& body : built_ins({"bass", "violin", "guitar"})) {
    chain.push_back(load_samples(response_of({.models = {body}}), options).model);
  }
  for (const unsigned seed : {1, 2}) {
    CAPTURE(seed);
    const Samples heard = RandomPlayer(chain, seed, 128).play(3000);
    CHECK(level_db(heard) - level_db(white_noise(1000)) == Approx(0).margin(12));
    CHECK((heard == RandomPlayer(chain, seed, 37).play(3000)));
  }
}

TEST_CASE("a node that wakes just after a change of weights plays those weights") {
  const std::size_t frame = GENERATE(0, 5, 15);
  const auto chain = built_ins({"guitar", "violin"});
  test::Rig rig(node_type(), {.models = chain});
  rig.process(Samples(128 + frame));
  rig.use_weights({0, 1});
  CHECK(level_db(rig.process(white_noise(1500))) > -30);
  CHECK(difference_db(response_of({.models = {chain[1]}}, 0.1), ring_of(rig, 0.1)) < -80);
}

}  // namespace morph::body
