// The three instruments beside what a user would otherwise run, Csound's phase-vocoder morph. Ours play through the
// whole graph. All times are processor time, at 48 kHz in blocks of 128 frames, and whatever is compared takes turns.
#include <csound/csound.h>
#include <hwy/targets.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "engine/analysis/median.hpp"
#include "engine/dsp/oscillator_bank.hpp"
#include "engine/nodes/string/model/built_in.hpp"
#include "engine/nodes/string/realtime/plate.hpp"
#include "engine/nodes/string/realtime/string_modes.hpp"
#include "server/offline/session.hpp"
#include "tests/engine/nodes/string/reference.hpp"
#include "voices_support.hpp"

namespace morph::voices_bench {
namespace {

constexpr std::size_t kBlock = 128;
constexpr int kBlocksInSecond = 375;
constexpr int kBlocksInRound = 2 * kBlocksInSecond;
constexpr int kRounds = 9;
constexpr std::int64_t kBeyondAvx2 = HWY_AVX2 - 1;

using Times = std::vector<double>;

double mean_of(const Times& times) {
  return std::reduce(times.begin(), times.end()) / static_cast<double>(times.size());
}

double p99_over_mean(Times times) {
  std::ranges::sort(times);
  return times[times.size() * 99 / 100] / mean_of(times);
}

// The two sounds are made once for all voices, so that only the morph counts.
class PhaseVocoder {
 public:
  PhaseVocoder() {
    csoundInitialize(CSOUNDINIT_NO_ATEXIT | CSOUNDINIT_NO_SIGNAL_HANDLER);
    csoundSetDefaultMessageCallback([](CSOUND*, int, const char*, va_list) {});
    csound_ = csoundCreate(nullptr);
    csoundSetOption(csound_, "-n");
    const int failed = csoundCompileOrc(csound_, R"(
      sr = 48000
      ksmps = 128
      0dbfs = 1
      instr 1
        gaFirst vco2 0.1, 262
        gaSecond vco2 0.1, 264, 10
        gkAlpha = 0.5 + lfo:k(0.5, 0.5, 1)
      endin
      instr 2
        fFirst pvsanal gaFirst, 2048, 512, 2048, 1
        fSecond pvsanal gaSecond, 2048, 512, 2048, 1
        fMorph pvsmorph fFirst, fSecond, gkAlpha, gkAlpha
        out pvsynth(fMorph)
      endin)");
    if (failed != 0 || csoundStart(csound_) != 0) throw std::runtime_error("Csound would not start");
    csoundReadScore(csound_, "i1 0 100000");
    for (int voice = 0; voice < kVoices; ++voice) csoundReadScore(csound_, "i2 0 100000");
    voice_ns();
    if (csoundGetSpout(csound_)[0] == 0) throw std::runtime_error("Csound is silent");
  }
  ~PhaseVocoder() { csoundDestroy(csound_); }
  PhaseVocoder(const PhaseVocoder&) = delete;
  PhaseVocoder& operator=(const PhaseVocoder&) = delete;

  // Plays a round, and gives the time of one voice's sample.
  double voice_ns() {
    const double start = thread_ns();
    for (int block = 0; block < kBlocksInRound; ++block) csoundPerformKsmps(csound_);
    return (thread_ns() - start) / kBlocksInRound / kBlock / kVoices;
  }

 private:
  static constexpr int kVoices = 4;
  CSOUND* csound_;
};

struct StrictSender : server::Sender {
  void reply(const protocol::Message& message) override {
    if (message.address == "/error") throw std::runtime_error(protocol::to_text(message));
  }
};

// A server with one node, all of whose voices are kept busy: each second brings as many new notes as there are voices,
// from A1 to C7. Alpha goes to 1 and back in a round, so all rounds are alike.
class Player {
 public:
  struct Setup {
    std::string type;
    int voices = 64;
    double sound_seconds = 3;
    bool moves_alpha = true;
    bool has_own_values = false;  // Each note has its own place in stereo, and glides its own alpha.
    std::vector<std::pair<std::string, std::string>> choices;
    bool has_instruments = false;  // Nearly every note is then a morph of six recorded ones.
  };

  explicit Player(const Setup& setup) : voices_(setup.voices), has_own_values_(setup.has_own_values) {
    std::vector<protocol::Argument> node{"lead", setup.type};
    if (setup.type != "string") {
      const test::TempFolder folder;
      for (const auto& [name, hz] : {std::pair("first", 440), std::pair("second", 330)}) {
        const std::filesystem::path file = setup.has_instruments
                                               ? write_bowed_instrument(folder, 30, setup.sound_seconds)
                                               : write_bowed_note(folder, hz, setup.sound_seconds);
        send("/model/load", {setup.type, name, file.string()});
        node.emplace_back(name);
      }
    }
    send("/graph/add", node);
    send("/node/lead/voices", {static_cast<double>(voices_)});
    if (has_own_values_) send("/node/lead/channels", {2.0});
    for (const auto& [name, choice] : setup.choices) send("/node/lead/" + name, {choice});
    send("/graph/connect", {"lead", "out"});
    if (setup.moves_alpha) send("/node/lead/alpha/lfo", {0.5, 0.0, 1.0, "triangle"});
    play_round();
    if (session_.engine().voices() < 0.9 * voices_) throw std::runtime_error("the voices are not busy");
  }

  // Gives the time of each block, without the control thread's share of starting a note.
  Times play_round() {
    Times times(kBlocksInRound);
    for (int block = 0, played = 0; block < kBlocksInRound; ++block) {
      for (; played * kBlocksInSecond <= block * voices_; ++played) start_note(played);
      times[block] = block_ns();
    }
    return times;
  }

  // The block in which all voices start at once, after silence.
  double chord_ns() {
    send("/server/panic", {});
    for (int block = 0; block < kBlocksInSecond / 4; ++block) block_ns();
    for (int played = 0; played < voices_; ++played) start_note(played);
    const double time = block_ns();
    if (session_.engine().voices() != voices_) throw std::runtime_error("the chord did not start");
    return time;
  }

 private:
  void start_note(int index) {
    const double place = index * 27 % voices_ / static_cast<double>(voices_);
    if (!has_own_values_) return send("/node/lead/note", {33 + 64 * place, 80.0});
    const std::string id = std::to_string(++notes_);
    send("/node/lead/note",
         {33 + 64 * place, 80.0, "id", id, "pan", 2 * place - 1, "alpha", index % 2 == 0 ? place / 4 : 1 - place / 4});
    send("/node/lead/voice/" + id + "/alpha", {index % 2 == 0 ? 1.0 : 0.0, 1.0});
  }

  double block_ns() {
    const double start = thread_ns();
    session_.process(input_, output_);
    return thread_ns() - start;
  }

  void send(std::string address, std::vector<protocol::Argument> arguments) {
    session_.controller().receive(
        {std::make_shared<server::Ticket>(sender_), {{std::move(address), std::move(arguments)}}});
  }

  int voices_;
  bool has_own_values_;
  int notes_ = 0;
  server::SenderPtr sender_ = std::make_shared<StrictSender>();
  server::OfflineSession session_{{kRate, 1, 2}, kBlock, {}};
  std::array<float, kBlock> input_{};
  std::array<float, 2 * kBlock> output_{};
};

// `p99` takes each block at the quickest of its rounds, so that other work on the machine does not pass for a burst of
// ours. `p99_raw` takes all blocks as they came.
void voice_among_64(benchmark::State& state, const Player::Setup& setup, std::int64_t disabled_targets) {
  hwy::DisableTargets(disabled_targets);
  Player player(setup);
  PhaseVocoder peer;
  Times ours, theirs, ratios, every_block, quickest(kBlocksInRound, 1e18);
  for ([[maybe_unused]] auto _ : state) {
    const Times times = player.play_round();
    ours.push_back(mean_of(times) / kBlock / setup.voices);
    theirs.push_back(peer.voice_ns());
    ratios.push_back(ours.back() / theirs.back());
    std::ranges::copy(times, std::back_inserter(every_block));
    std::ranges::transform(times, quickest, quickest.begin(), std::ranges::min);
  }
  Times chords(kRounds);
  for (double& milliseconds : chords) milliseconds = player.chord_ns() / 1e6;
  hwy::DisableTargets(0);
  state.counters["chord_ms"] = analysis::median(chords);
  state.counters["voice_ns"] = mean_of(ours);
  state.counters["pvsmorph_ns"] = mean_of(theirs);
  report_spread(state, "ratio", ratios);
  state.counters["p99"] = p99_over_mean(quickest);
  state.counters["p99_raw"] = p99_over_mean(every_block);
}

// How many times the time and the memory of `usual` the other setup takes. Memory counts from an empty server's.
void compare(benchmark::State& state, const Player::Setup& usual, const Player::Setup& other) {
  const auto make = [](const Player::Setup& setup) {
    const double before = heap_megabytes();
    auto player = std::make_unique<Player>(setup);
    return std::pair(std::move(player), heap_megabytes() - before);
  };
  const double before = heap_megabytes();
  const server::OfflineSession empty({kRate, 1, 2}, kBlock, {});
  const double empty_megabytes = heap_megabytes() - before;
  const auto [first, first_megabytes] = make(usual);
  const auto [second, second_megabytes] = make(other);
  Times ratios;
  for ([[maybe_unused]] auto _ : state) ratios.push_back(mean_of(second->play_round()) / mean_of(first->play_round()));
  report_spread(state, "time", ratios);
  state.counters["usual_MB"] = first_megabytes - empty_megabytes;
  state.counters["memory"] = (second_megabytes - empty_megabytes) / (first_megabytes - empty_megabytes);
}

// The paper's finite-difference scheme plays one E4.
void string_beside_its_reference(benchmark::State& state) {
  Player player({.type = "string", .voices = 16, .moves_alpha = false});
  Times ratios;
  for ([[maybe_unused]] auto _ : state) {
    test::ReferenceString reference(string::built_in_physics("piano"), 2, 1);
    const double start = thread_ns();
    for (std::size_t frame = 0; frame < 100 * kBlock; ++frame) reference.step();
    const double block_ns = (thread_ns() - start) / 100;
    benchmark::DoNotOptimize(reference.bridge_velocity());
    ratios.push_back(block_ns / (mean_of(player.play_round()) / 16));
  }
  report_spread(state, "times_faster", ratios);
}

// What the machine alone does to `p99_raw`: every block is the same sum, about as long as a block of 64 voices.
void unchanging_blocks(benchmark::State& state) {
  Times times;
  for ([[maybe_unused]] auto _ : state) {
    std::generate_n(std::back_inserter(times), kBlocksInRound, [] { return cycle_ns(1 << 18); });
  }
  state.counters["p99_raw"] = p99_over_mean(times);
}

// Cycles for one sample of one mode or partial, in blocks of the length that the nodes use.
void kernel_cycles(benchmark::State& state, std::int64_t disabled_targets) {
  hwy::DisableTargets(disabled_targets);
  std::array<float, kBlock> block{};
  const auto time = [&](const char* name, std::size_t modes, std::size_t frames, const auto& kernel) {
    constexpr int kCalls = 200;
    const double start = thread_ns();
    for (int call = 0; call < kCalls; ++call) kernel(std::span(block).first(frames));
    const double cycles = (thread_ns() - start) / static_cast<double>(kCalls * modes * frames) / cycle_ns();
    double& least = state.counters.try_emplace(name, cycles).first->second.value;
    least = std::min(least, cycles);
  };
  const auto modes = std::make_unique<string::StringModes>();
  modes->restring({.sample_rate = kRate, .pitch_hz = 55});
  const auto plate = std::make_unique<string::Plate>(string::built_in_physics("piano").plate, kRate);
  dsp::OscillatorBank bank(256);
  std::ranges::fill(bank.frequencies(), 0.01F);
  for ([[maybe_unused]] auto _ : state) {
    time("string_mode", modes->count, 64, [&](std::span<float> frames) { modes->ring(frames); });
    time("plate_mode", string::PlateModes::kCount, 64, [&](std::span<float> frames) { plate->process(frames); });
    time("partial", 256, 128, [&](std::span<float> frames) { bank.render(256, frames); });
  }
  hwy::DisableTargets(0);
}

const bool kRegistered = [] {
  const auto add = [](const std::string& name, auto... function_and_arguments) {
    benchmark::RegisterBenchmark(name.c_str(), function_and_arguments...)
        ->Iterations(kRounds)
        ->Unit(benchmark::kMillisecond);
  };
  using Setup = Player::Setup;
  for (const auto& [target, disabled] : {std::pair("/best", std::int64_t{0}), std::pair("/avx2", kBeyondAvx2)}) {
    for (const std::string type : {"string", "tone", "partials"}) {
      add("voice/" + type + target, voice_among_64, Setup{type}, disabled);
      add("own_voice/" + type + target, voice_among_64,
          Setup{.type = type, .moves_alpha = false, .has_own_values = true}, disabled);
    }
    add(std::string("voice/instrument") + target, voice_among_64, Setup{.type = "tone", .has_instruments = true},
        disabled);
    add(std::string("voice/piano_at_rest") + target, voice_among_64, Setup{.type = "string", .moves_alpha = false},
        disabled);
    add(std::string("cycles") + target, kernel_cycles, disabled);
  }
  add("voice/unchanging_blocks", unchanging_blocks);
  for (const std::string blend : {"gradient", "mean"}) {
    add("partials_over_tone/" + blend, compare, Setup{"tone"},
        Setup{.type = "partials", .choices = {{"blend", blend}}});
  }
  for (const std::string type : {"string", "tone", "partials"}) {
    add("own_over_shared/" + type, compare, Setup{type},
        Setup{.type = type, .moves_alpha = false, .has_own_values = true});
    add("ten_times_the_voices/" + type, compare, Setup{type, 25}, Setup{type, 250});
    if (type != "string") add("ten_times_the_length/" + type, compare, Setup{type, 64, 3}, Setup{type, 64, 30});
  }
  add("string_beside_its_reference", string_beside_its_reference);
  return true;
}();

}  // namespace
}  // namespace morph::voices_bench
