// The live server, against a real jackd on its dummy driver. The figures are in the counters.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "tests/live/tape.hpp"
#include "tests/live/trials.hpp"

namespace morph::test {
namespace {

double quantile_of(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values.at(static_cast<std::size_t>(share * static_cast<double>(values.size() - 1)));
}

// Bundles 100 ms apart switch a gain, and a recording shows at which frames they landed.
void bundle_spacing(benchmark::State& state) {
  constexpr int kBundles = 50;
  const JackServer jack(static_cast<int>(state.range(0)));
  Morphd morphd;
  morphd.say(
      {"/graph/add a body", "/node/a/mix 0 0", "/node/a/gain -120 0", "/graph/connect in:1 a", "/graph/connect a out"});
  for ([[maybe_unused]] auto _ : state) {
    const Tape tape(std::vector<float>(6 * 48000, 0.5F), "morphd:in_1", "morphd:out_1");
    const double start = unix_now() + 0.5;
    for (int i = 0; i < kBundles; ++i) {
      morphd.connection.send(
          {protocol::TimeTag::from_unix(start + 0.1 * i), {{"/node/a/gain", {i % 2 * -120.0, 0.0}}}});
    }
    const std::vector<float>& heard = tape.recording();
    std::vector<double> errors_ms;
    std::size_t last = 0;
    for (std::size_t i = 1; i < heard.size(); ++i) {
      if (heard[i] == heard[i - 1]) continue;
      if (last > 0) errors_ms.push_back(std::abs(static_cast<double>(i - last) / 48 - 100));
      last = i;
    }
    state.counters["gaps"] = static_cast<double>(errors_ms.size());
    state.counters["median_error_ms"] = quantile_of(errors_ms, 0.5);
    state.counters["worst_error_ms"] = quantile_of(errors_ms, 1);
  }
}
BENCHMARK(bundle_spacing)->ArgName("period")->Arg(256)->Arg(1024)->Iterations(1)->Unit(benchmark::kSecond);

// From sending a connection to hearing that the engine has made it, among 500 bodies that each feed an output.
void edit_among_500_nodes(benchmark::State& state) {
  const JackServer jack(static_cast<int>(state.range(0)));
  Morphd morphd;
  for (int i = 0; i < 500; ++i)
    morphd.say({fmt::format("/graph/add b{} body", i), fmt::format("/graph/connect b{} out", i)});
  std::vector<double> times_ms;
  for ([[maybe_unused]] auto _ : state) {
    std::this_thread::sleep_for(std::chrono::microseconds(20000 + 37 * times_ms.size()));  // To meet every phase.
    const double start = seconds_now();
    morphd.say({fmt::format("/graph/{}connect b7 b400", times_ms.size() % 2 == 0 ? "" : "dis")});
    times_ms.push_back((seconds_now() - start) * 1000);
  }
  state.counters["median_ms"] = quantile_of(times_ms, 0.5);
  state.counters["p95_ms"] = quantile_of(times_ms, 0.95);
}
BENCHMARK(edit_among_500_nodes)->ArgName("period")->Arg(128)->Arg(256)->Iterations(144)->Unit(benchmark::kMillisecond);

void demo_footprint(benchmark::State& state) {
  const JackServer jack(256);
  for ([[maybe_unused]] auto _ : state) {
    const double start = unix_now();
    Morphd morphd({"-c", source_path("configs/demo.yaml")});
    state.counters["start_seconds"] = unix_now() - start;
    morphd.say({"/node/wood/alpha/lfo 1 0 1"});
    std::this_thread::sleep_for(std::chrono::seconds(3));
    const Footprint footprint = footprint_of(morphd.process);
    state.counters["resident_mb"] = footprint.own_mb;
    state.counters["jack_buffers_mb"] = footprint.jack_mb;
  }
}
BENCHMARK(demo_footprint)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace morph::test
