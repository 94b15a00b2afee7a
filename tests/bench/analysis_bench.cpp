// What loaders do for the three instruments: analysing a recording, pairing partials and building a node.
#include <malloc.h>

#include <chrono>
#include <ctime>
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
  double seconds, megabytes;  // Processor time, of all threads.
  double wall_seconds;
  node::ModelPtr model;
};

// The memory is the most that the process grows by on the way.
Cost cost_of_loading(const node::NodeType& type, const std::filesystem::path& file) {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;  // Brings the peak down to what is resident now.
  const double before = peak_resident_megabytes();
  const std::clock_t start = std::clock();
  const auto wall_start = std::chrono::steady_clock::now();
  node::ModelPtr model = type.load(file, {}).model;
  return {static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC, peak_resident_megabytes() - before,
          std::chrono::duration<double>(std::chrono::steady_clock::now() - wall_start).count(), std::move(model)};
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

// 30 notes of 3 s, from their recordings and from a saved file, and how many times as much 300 take.
void load_instrument(benchmark::State& state) {
  const test::TempFolder folder;
  const std::filesystem::path usual_file = write_bowed_instrument(folder, 30, 3);
  const std::filesystem::path large_file = write_bowed_instrument(folder, 300, 3);
  const auto report = [&](const std::string& name, const Cost& cost) {
    state.counters[name + "seconds"] = cost.seconds;
    state.counters[name + "wall_seconds"] = cost.wall_seconds;
    state.counters[name + "MB"] = cost.megabytes;
  };
  for ([[maybe_unused]] auto _ : state) {
    const Cost usual = cost_of_loading(tone::node_type(), usual_file);
    usual.model->save(folder / "saved.morph");
    report("", usual);
    report("saved_", cost_of_loading(tone::node_type(), folder / "saved.morph"));
    const Cost large = cost_of_loading(tone::node_type(), large_file);
    state.counters["time_300"] = large.seconds / usual.seconds;
    state.counters["memory_300"] = large.megabytes / usual.megabytes;
  }
}

void build_instrument_node(benchmark::State& state) {
  const auto load = [&](double seconds) {
    const test::TempFolder notes;
    return tone::node_type().load(write_bowed_instrument(notes, 30, seconds), {}).model;
  };
  const test::Rig::Setup setup{.models = {load(3), tone::node_type().make_built_in("brass"), load(2)},
                               .settings = {{"voices", 64}}};
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(test::Rig(tone::node_type(), setup));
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
BENCHMARK(load_instrument)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(build_instrument_node)->Apply(three_times);
BENCHMARK_CAPTURE(pair_100_partials, number, partials::Match::kNumber)->Apply(three_times);
BENCHMARK_CAPTURE(pair_100_partials, graph, partials::Match::kGraph)->Apply(three_times);
BENCHMARK_CAPTURE(pair_100_partials, frequency, partials::Match::kFrequency)->Apply(three_times);
BENCHMARK_CAPTURE(build_node, string, string::node_type, "piano", "guitar")->Apply(three_times);
BENCHMARK_CAPTURE(build_node, tone, tone::node_type, "brass", "bowed")->Apply(three_times);

}  // namespace
}  // namespace morph::voices_bench
