// What loaders do for the three instruments: analysing a recording, pairing partials and building a node.
#include <malloc.h>

#include <fstream>
#include <random>

#include "engine/nodes/partials/model/matching.hpp"
#include "engine/nodes/partials/partials_type.hpp"
#include "engine/nodes/string/string_type.hpp"
#include "engine/nodes/tone/tone_type.hpp"
#include "tests/support/rig.hpp"
#include "voices_support.hpp"

namespace morph::voices_bench {
namespace {

using GetType = const node::NodeType& (*)();

double peak_resident_megabytes() {
  std::ifstream status("/proc/self/status");
  double kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kibibytes;
  }
  return kibibytes * 1024 / 1e6;
}

struct Cost {
  double seconds, megabytes;
};

// The memory is the most that the process grows by on the way.
Cost cost_of_loading(const node::NodeType& type, const std::filesystem::path& file) {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;  // Brings the peak down to what is resident now.
  const double before = peak_resident_megabytes();
  const double start = thread_ns();
  benchmark::DoNotOptimize(type.load(file, {}));
  return {(thread_ns() - start) / 1e9, peak_resident_megabytes() - before};
}

// A note of 3 s, and how many times as much one of 30 s takes.
void analyse_note(benchmark::State& state, GetType type, double hz) {
  const test::TempFolder folder;
  const std::filesystem::path usual_file = write_bowed_note(folder, hz, 3);
  const std::filesystem::path long_file = write_bowed_note(folder, hz, 30);
  std::vector<double> seconds, ratios;
  for ([[maybe_unused]] auto _ : state) {
    const Cost usual = cost_of_loading(type(), usual_file);
    const Cost longer = cost_of_loading(type(), long_file);
    seconds.push_back(usual.seconds);
    ratios.push_back(longer.seconds / usual.seconds);
    state.counters["MB"] = usual.megabytes;
    state.counters["memory_30_s"] = longer.megabytes / usual.megabytes;
  }
  report_spread(state, "seconds", seconds);
  report_spread(state, "time_30_s", ratios);
}

void pair_100_partials(benchmark::State& state, partials::Match match) {
  std::mt19937 random(1);
  std::array<std::vector<partials::Partial>, 2> sides;
  for (auto& side : sides) {
    for (int number = 1; number <= 100; ++number) {
      const float amplitude = std::uniform_real_distribution(0.3F, 1.0F)(random) / static_cast<float>(number);
      side.push_back({number, 100.0 * number, 1.0 * number, {.end = 1, .attack_amplitude = amplitude}});
    }
  }
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(pair_partials(sides[0], sides[1], match));
}

void build_node(benchmark::State& state, GetType type, const char* first, const char* second) {
  const test::Rig::Setup setup{.models = {type().make_built_in(first), type().make_built_in(second)},
                               .settings = {{"voices", 64}}};
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(test::Rig(type(), setup));
}

void three_times(benchmark::internal::Benchmark* runs) { runs->Iterations(3)->Unit(benchmark::kMillisecond); }

BENCHMARK_CAPTURE(analyse_note, tone_440_hz, tone::node_type, 440)->Apply(three_times);
BENCHMARK_CAPTURE(analyse_note, tone_55_hz, tone::node_type, 55)->Apply(three_times);
BENCHMARK_CAPTURE(analyse_note, partials_440_hz, partials::node_type, 440)->Apply(three_times);
BENCHMARK_CAPTURE(analyse_note, partials_55_hz, partials::node_type, 55)->Apply(three_times);
BENCHMARK_CAPTURE(pair_100_partials, number, partials::Match::kNumber)->Apply(three_times);
BENCHMARK_CAPTURE(pair_100_partials, graph, partials::Match::kGraph)->Apply(three_times);
BENCHMARK_CAPTURE(pair_100_partials, frequency, partials::Match::kFrequency)->Apply(three_times);
BENCHMARK_CAPTURE(build_node, string, string::node_type, "piano", "guitar")->Apply(three_times);
BENCHMARK_CAPTURE(build_node, tone, tone::node_type, "brass", "bowed")->Apply(three_times);

}  // namespace
}  // namespace morph::voices_bench
