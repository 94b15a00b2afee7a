#include <benchmark/benchmark.h>

#include "engine/nodes/player/player_type.hpp"
#include "engine/nodes/player/sound.hpp"
#include "tests/support/rig.hpp"

namespace morph::player {
namespace {

// One second of a stereo loop in each round, so 10 ms is 1 % of a core.
void play_one_second(benchmark::State& state) {
  const std::vector<float> samples(100'000, 0.5F);
  const auto sound = std::make_shared<Sound>(files::Audio{{samples, samples}, static_cast<double>(state.range(0))});
  test::Rig rig(node_type(),
                {.models = {sound}, .settings = {{"loop", 1}, {"speed", static_cast<float>(state.range(1))}}});
  rig.handle({graph::NoteEvent::Kind::kPlay});
  const std::vector<float> input(48000);
  std::vector<float> output(input.size());
  for ([[maybe_unused]] auto round : state) rig.process(input, output);
}
BENCHMARK(play_one_second)
    ->ArgNames({"rate", "speed"})
    ->ArgsProduct({{48000, 44100}, {1, 2, 16}})
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace morph::player
