// The body beside what a user would otherwise run: a convolver that cross-fades two responses. Ours play through the
// whole graph. All times are the whole process's processor time, at 48 kHz in blocks of 128 frames, and whatever is
// compared takes turns.
#include <hwy/targets.h>
#include <sched.h>
#include <sys/resource.h>
#include <zita-convolver.h>

#include <cmath>
#include <ctime>
#include <random>
#include <stdexcept>

#include "engine/dsp/warped_lattice.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/nodes/body/body_type.hpp"
#include "server/offline/session.hpp"
#include "tests/support/rig.hpp"
#include "voices_support.hpp"

namespace morph::body {
namespace {

using voices_bench::kRate;
using voices_bench::report_spread;

constexpr std::size_t kBlock = 128;
constexpr int kTaps = 8192;
constexpr int kBlocksInRound = 750;  // Alpha goes to 1 and back.
constexpr int kRounds = 15;

const node::LoadOptions kFullest{{{"modes", 4.0}, {"zeros", 30.0}, {"parts", 2.0}, {"reverb", 1.0}}};

std::vector<float> noise(std::size_t frames, double decay_frames, unsigned seed) {
  std::minstd_rand random(seed);
  std::vector<float> samples(frames);
  for (std::size_t n = 0; n < frames; ++n) {
    samples[n] = std::uniform_real_distribution(-0.3F, 0.3F)(random) * std::exp(-static_cast<double>(n) / decay_frames);
  }
  return samples;
}

class CrossFade {
 public:
  // With partitions as long as the block, it all happens on this thread. Longer ones go to its own threads.
  explicit CrossFade(unsigned longest_partition) {
    convolver_.set_options(Convproc::OPT_FFTW_MEASURE | Convproc::OPT_VECTOR_MODE);
    if (convolver_.configure(1, 2, kTaps, kBlock, kBlock, longest_partition, 1) != 0) std::abort();
    for (const unsigned output : {0, 1}) {
      convolver_.impdata_create(0, output, 1, noise(kTaps, 1000, output + 1).data(), 0, kTaps);
    }
    convolver_.start_process(0, SCHED_OTHER);
  }

  void process(std::span<const float> input, std::span<float> output) {
    std::ranges::copy(input, convolver_.inpdata(0));
    convolver_.process(/*sync=*/true);
    const float* from = convolver_.outdata(0);
    const float* to = convolver_.outdata(1);
    for (std::size_t i = 0; i < kBlock; ++i) output[i] = from[i] + (share_ + kStep * i) * (to[i] - from[i]);
    share_ = std::fmod(share_ + kStep * kBlock, 1.0F);
  }

 private:
  static constexpr float kStep = 1 / kRate;
  Convproc convolver_;
  float share_ = 0;
};

struct ErrorThrower : server::Sender {
  void reply(const protocol::Message& message) override {
    if (message.address == "/error") throw std::runtime_error(protocol::to_text(message));
  }
};

// A server whose input goes through `count` bodies side by side.
class Bodies {
 public:
  enum class Form { kPlain, kBuiltIn, kFullest };

  struct Setup {
    Form form = Form::kPlain;
    int count = 1;
    std::string moving = "alpha";
    double hz = 0.5;
    std::size_t channels = 1;
  };

  explicit Bodies(const Setup& setup) : session_({kRate, setup.channels, setup.channels}, kBlock, {}) {
    const test::TempFolder folder;
    for (const unsigned seed : {1, 2}) {
      files::write_wav(folder / "tap.wav", {{noise(kTaps, 1000, seed)}, kRate});
      std::vector<protocol::Argument> load{"body", "tap" + std::to_string(seed), (folder / "tap.wav").string()};
      for (const auto& [name, value] : kFullest.values) {
        if (setup.form == Form::kFullest) load.insert(load.end(), {name, std::get<double>(value)});
      }
      send("/model/load", load);
    }
    const bool built_in = setup.form == Form::kBuiltIn;
    for (int i = 0; i < setup.count; ++i) {
      const std::string name = "wood" + std::to_string(i);
      send("/graph/add", {name, "body", built_in ? "guitar" : "tap1", built_in ? "violin" : "tap2"});
      if (setup.channels > 1) send("/node/" + name + "/channels", {static_cast<double>(setup.channels)});
      send("/graph/connect", {"in", name});
      send("/graph/connect", {name, "out"});
      if (setup.moving.empty()) continue;
      send("/node/" + name + "/" + setup.moving + "/lfo",
           {setup.hz, setup.moving == "size" ? 0.5 : 0.0, 1.0, "triangle"});
    }
  }

  void process(std::span<const float> input, std::span<float> output) { session_.process(input, output); }

 private:
  void send(std::string address, std::vector<protocol::Argument> arguments) {
    session_.controller().receive(
        {std::make_shared<server::Ticket>(sender_), {{std::move(address), std::move(arguments)}}});
  }

  server::SenderPtr sender_ = std::make_shared<ErrorThrower>();
  server::OfflineSession session_;
};

// Plays a round, and gives the time of one frame. The usual level keeps 32 bodies under the limiter.
template <typename Processor>
double sample_ns(Processor& processor, std::size_t channels = 1, float level = 0.01F) {
  std::vector<float> input = noise(kBlock * channels, 1e9, 3), output(input.size());
  for (float& sample : input) sample *= level;
  const std::clock_t start = std::clock();
  for (int block = 0; block < kBlocksInRound; ++block) processor.process(input, output);
  const auto ticks = static_cast<double>(std::clock() - start);
  if ((output.back() == 0) != (level == 0)) throw std::runtime_error("the output does not follow the input");
  return 1e9 * ticks / CLOCKS_PER_SEC / kBlocksInRound / kBlock;
}

double median_of(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

// In each round the peer gets whichever partitioning suits it best.
void beside_zita(benchmark::State& state, const Bodies::Setup& setup, std::int64_t disabled_targets) {
  hwy::DisableTargets(disabled_targets);
  Bodies bodies(setup);
  std::array<CrossFade, 3> peers{CrossFade(kBlock), CrossFade(1024), CrossFade(4096)};
  std::vector<double> ours, theirs, ratios;
  for ([[maybe_unused]] auto _ : state) {
    ours.push_back(sample_ns(bodies) / setup.count);
    theirs.push_back(std::min({sample_ns(peers[0]), sample_ns(peers[1]), sample_ns(peers[2])}));
    ratios.push_back(ours.back() / theirs.back());
  }
  hwy::DisableTargets(0);
  state.counters["body_ns"] = median_of(ours);
  state.counters["zita_ns"] = median_of(theirs);
  report_spread(state, "ratio", ratios);
}

void fullest_beside_plain(benchmark::State& state, double hz, std::int64_t disabled_targets) {
  hwy::DisableTargets(disabled_targets);
  Bodies fullest({.form = Bodies::Form::kFullest, .hz = hz}), plain({.hz = hz});
  std::vector<double> times, ratios;
  for ([[maybe_unused]] auto _ : state) {
    times.push_back(sample_ns(fullest));
    ratios.push_back(times.back() / sample_ns(plain));
  }
  hwy::DisableTargets(0);
  state.counters["fullest_ns"] = median_of(times);
  report_spread(state, "ratio", ratios);
}

// The stereo server has two inputs and two outputs, with all that they cost.
void stereo_beside_mono(benchmark::State& state, Bodies::Setup setup, std::int64_t disabled_targets) {
  hwy::DisableTargets(disabled_targets);
  Bodies mono(setup);
  setup.channels = 2;
  Bodies stereo(setup);
  std::vector<double> times, ratios;
  for ([[maybe_unused]] auto _ : state) {
    // One turn is so short that a single interruption by the host would decide it.
    constexpr int kTurns = 8;
    double stereo_ns = 0, mono_ns = 0;
    for (int turn = 0; turn < kTurns; ++turn) {
      stereo_ns += sample_ns(stereo, setup.channels) / kTurns;
      mono_ns += sample_ns(mono) / kTurns;
    }
    times.push_back(stereo_ns);
    ratios.push_back(stereo_ns / mono_ns);
  }
  hwy::DisableTargets(0);
  state.counters["stereo_ns"] = median_of(times);
  report_spread(state, "ratio", ratios);
}

// Of a lattice of order 100, for one sample and for one change of shape.
void lattice_cycles(benchmark::State& state, std::int64_t disabled_targets) {
  hwy::DisableTargets(disabled_targets);
  const std::vector<float> reflections = noise(100, 30, 1), input = noise(kBlock, 1e9, 2);
  const dsp::LatticeShape shape{reflections, {}, 0.89F};
  dsp::WarpedLattice lattice(reflections.size());
  const auto cycles = [](const auto& work) {
    constexpr int kCalls = 200;
    const double start = voices_bench::thread_ns();
    for (int call = 0; call < kCalls; ++call) work();
    return (voices_bench::thread_ns() - start) / kCalls / voices_bench::cycle_ns();
  };
  std::vector<double> of_shape, of_sample;
  std::vector<float> samples;
  for ([[maybe_unused]] auto _ : state) {
    of_shape.push_back(cycles([&] { lattice.set(shape); }));
    of_sample.push_back(cycles([&] { lattice.process(samples = input); }) / kBlock);
  }
  hwy::DisableTargets(0);
  state.counters["shape"] = median_of(of_shape);
  state.counters["sample"] = median_of(of_sample);
  state.counters["cycle_ns"] = voices_bench::cycle_ns();
}

void silent_bodies(benchmark::State& state) {
  Bodies bodies({.count = 32, .moving = ""});
  std::vector<double> times;
  for ([[maybe_unused]] auto _ : state) times.push_back(sample_ns(bodies, 1, 0) / 32);
  state.counters["body_ns"] = median_of(times);
}

void build_node(benchmark::State& state) {
  const std::vector models{node_type().make_built_in("guitar"), node_type().make_built_in("violin")};
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(test::Rig(node_type(), {.models = models}));
}

// From the file to a node that can play.
void fit_body(benchmark::State& state) {
  const test::TempFolder folder;
  files::write_wav(folder / "tap.wav", {{noise(48000, 4000, 1)}, kRate});
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(test::Rig(node_type(), {.models = {node_type().load(folder / "tap.wav", {}).model}}));
  }
}

// A minute of a pickup and a microphone, to the fullest form. The memory is the most that this program has ever held.
void fit_playing(benchmark::State& state) {
  const test::TempFolder folder;
  {
    const std::vector<float> pickup = noise(60 * 48000, 1e9, 4);
    std::vector<float> microphone(pickup.size());
    const std::vector<float> echoes = noise(64, 16, 5);
    for (std::size_t echo = 0; echo < echoes.size(); ++echo) {
      const std::size_t lag = 100 + echo * echo;
      for (std::size_t n = lag; n < pickup.size(); ++n) microphone[n] += echoes[echo] * pickup[n - lag];
    }
    files::write_wav(folder / "both.wav", {{microphone, pickup}, kRate});
  }
  node::LoadOptions options = kFullest;
  options.values["pickup_channel"] = 2.0;
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(node_type().load(folder / "both.wav", options));
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  state.counters["peak_mb"] = static_cast<double>(usage.ru_maxrss) / 1024;
}

// First, so that its peak of memory is its own.
BENCHMARK(fit_playing)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(fit_body)->Iterations(kRounds)->Unit(benchmark::kMillisecond);
BENCHMARK(build_node)->Iterations(kRounds)->Unit(benchmark::kMillisecond);

const bool kRegistered = [] {
  const auto add = [](const std::string& name, auto... function_and_arguments) {
    benchmark::RegisterBenchmark(name.c_str(), function_and_arguments...)
        ->Iterations(kRounds)
        ->Unit(benchmark::kMillisecond);
  };
  using Setup = Bodies::Setup;
  using Target = std::pair<std::string, std::int64_t>;
  for (const auto& [target, disabled] : {Target("/best", 0), Target("/avx2", HWY_AVX2 - 1)}) {
    add("one_body" + target, beside_zita, Setup{}, disabled);
    add("each_of_32" + target, beside_zita, Setup{.count = 32}, disabled);
    add("each_of_32_at_rest" + target, beside_zita, Setup{.count = 32, .moving = ""}, disabled);
    add("fast_sweep" + target, beside_zita, Setup{.hz = 2}, disabled);
    add("size_moving" + target, beside_zita, Setup{.moving = "size"}, disabled);
    add("built_in" + target, beside_zita, Setup{.form = Bodies::Form::kBuiltIn}, disabled);
    add("fullest_beside_plain" + target, fullest_beside_plain, 0.5, disabled);
    add("fullest_beside_plain_in_fast_sweep" + target, fullest_beside_plain, 2.0, disabled);
    add("stereo" + target, stereo_beside_mono, Setup{}, disabled);
    add("stereo_at_rest" + target, stereo_beside_mono, Setup{.moving = ""}, disabled);
    add("stereo_fast_sweep" + target, stereo_beside_mono, Setup{.hz = 2}, disabled);
    add("stereo_size_moving" + target, stereo_beside_mono, Setup{.moving = "size"}, disabled);
    add("stereo_built_in" + target, stereo_beside_mono, Setup{.form = Bodies::Form::kBuiltIn}, disabled);
    add("stereo_built_in_at_rest" + target, stereo_beside_mono, Setup{.form = Bodies::Form::kBuiltIn, .moving = ""},
        disabled);
    add("stereo_fullest" + target, stereo_beside_mono, Setup{.form = Bodies::Form::kFullest}, disabled);
    add("cycles" + target, lattice_cycles, disabled);
  }
  add("silent_bodies", silent_bodies);
  return true;
}();

}  // namespace
}  // namespace morph::body
