// Whether playing ever waits: the live server under slow work, against a real jackd. The figures are in the counters.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <csignal>
#include <thread>

#include "tests/live/loudspeaker.hpp"
#include "tests/live/tape.hpp"
#include "tests/live/trials.hpp"

namespace morph::test {
namespace {

void sleep_until_unix(double time) { std::this_thread::sleep_for(std::chrono::duration<double>(time - unix_now())); }

// Where sound follows 10 ms of silence.
std::vector<std::size_t> onsets_in(const std::vector<float>& samples) {
  std::vector<std::size_t> onsets;
  for (std::size_t i = 0, quiet = 0; i < samples.size(); ++i) {
    const bool is_quiet = std::abs(samples[i]) < 1e-6F;
    if (!is_quiet && quiet > 480) onsets.push_back(i);
    quiet = is_quiet ? quiet + 1 : 0;
  }
  return onsets;
}

// Sixteenth notes at 120 bpm, tagged 100 ms ahead, while the same sender or another swaps the node's models, loads a
// minute of sound, saves and loads scenes. A panic after each note ends its tail, so that the next can be seen. A note
// is late by the error in its distance from the one before.
void pattern_through_edits(benchmark::State& state) {
  constexpr int kNotes = 240;
  constexpr double kStep = 0.125;
  const JackServer jack(static_cast<int>(state.range(0)));
  const TempFolder folder;
  Morphd morphd({"--state-dir", folder / "state"});
  cli::Connection other({"127.0.0.1", morphd.port});
  cli::Connection& player = state.range(1) == 0 ? morphd.connection : other;
  morphd.say({"/graph/add t tone reed voice", "/graph/connect t out", "/scene/save first"});
  const std::map<int, std::string> edits{{8, "/node/t/models brass bowed bell pluck"},
                                         {40, "/model/load partials long " + write_noise(folder, 60)},
                                         {41, "/scene/save second"},
                                         {56, "/node/t/voices 8"},
                                         {72, "/node/t/models bowed reed"},
                                         {104, "/scene/load first"},
                                         {136, "/node/t/models voice brass"},
                                         {137, "/scene/save third"},
                                         {168, "/scene/load second 1"}};
  for ([[maybe_unused]] auto _ : state) {
    const Tape tape(std::vector<float>(32 * 48000), "morphd:in_1", "morphd:out_1");
    const double start = unix_now() + 0.5;
    for (int note = 0; note < kNotes; ++note) {
      sleep_until_unix(start + kStep * note - 0.1);
      player.send({protocol::TimeTag::from_unix(start + kStep * note), {{"/node/t/note", {60.0, 100.0, 0.03}}}});
      player.send({protocol::TimeTag::from_unix(start + kStep * (note + 0.5)), {{"/server/panic", {}}}});
      if (edits.contains(note)) morphd.send(edits.at(note));
    }
    const std::vector<std::size_t> onsets = onsets_in(tape.recording());
    std::vector<double> steps_ms;
    for (std::size_t i = 1; i < onsets.size(); ++i) {
      steps_ms.push_back(std::abs(static_cast<double>(onsets[i] - onsets[i - 1]) / 48 - 1000 * kStep));
    }
    state.counters["notes_missing"] = kNotes - static_cast<double>(onsets.size());
    state.counters["worst_step_error_ms"] = std::ranges::max(steps_ms);
    for (const std::string& reply : morphd.say({"/get /server/{late,xruns}"})) {
      if (reply.starts_with("/error")) state.SkipWithError(reply.c_str());
      if (reply.starts_with("/value"))
        state.counters[reply.substr(15, reply.rfind(' ') - 15)] = std::stod(reply.substr(reply.rfind(' ')));
    }
  }
}
BENCHMARK(pattern_through_edits)
    ->ArgNames({"period", "other_sender"})
    ->Args({256, 0})
    ->Args({1024, 1})
    ->Iterations(1)
    ->Unit(benchmark::kSecond);

// From the end of a load until all the rebuilds that waited for it have landed, and the slowest ping meanwhile.
void rebuilds_behind_a_load(benchmark::State& state) {
  const JackServer jack(256);
  const TempFolder folder;
  Morphd morphd;
  cli::Connection other({"127.0.0.1", morphd.port});
  const std::string file = write_noise(folder, 20);
  for ([[maybe_unused]] auto _ : state) {
    morphd.send("/model/load partials a " + file);
    morphd.send("/graph/add t partials a");
    send_rebuilds(morphd, static_cast<int>(state.range(0)));
    morphd.send("/sync last");
    while (morphd.connection.await_reply().address != "/done") continue;
    const double start = seconds_now();
    double slowest_ping = 0;
    for (std::optional<protocol::Message> reply; !reply || reply->address != "/synced";) {
      const double asked = seconds_now();
      other.send(protocol::Message{"/server/ping", {}});
      static_cast<void>(other.receive(60));
      slowest_ping = std::max(slowest_ping, seconds_now() - asked);
      reply = morphd.connection.receive(0.001);
    }
    state.SetIterationTime(seconds_now() - start);
    state.counters["slowest_ping_ms"] = 1000 * slowest_ping;
  }
}
BENCHMARK(rebuilds_behind_a_load)->Arg(1000)->Arg(10000)->Iterations(1)->UseManualTime()->Unit(benchmark::kMillisecond);

// From SIGTERM to the exit, with two long loads, a save and 30,000 rebuilds waiting.
void stop_with_work_waiting(benchmark::State& state) {
  const JackServer jack(256);
  const TempFolder folder;
  Morphd morphd({"--state-dir", folder / "state", "-c", folder.write("hall.yaml", "autosave: 3600")});
  const std::string file = write_noise(folder, 300);
  for (const std::string& line : Words{"/model/load partials a " + file, "/model/load partials b " + file,
                                       "/graph/add t partials a", "/scene/save hall", "/list /scene"}) {
    morphd.send(line);
  }
  send_rebuilds(morphd, 30'000);
  for ([[maybe_unused]] auto _ : state) morphd.process.stop(SIGTERM);
}
BENCHMARK(stop_with_work_waiting)->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);

// From a bundle's tag until it is heard: its frame's time, plus the playback latency of the dummy card's port.
void heard_after_tag(benchmark::State& state) {
  constexpr int kBundles = 40;
  const JackServer jack(static_cast<int>(state.range(0)));
  const TempFolder folder;
  Morphd morphd({"-c", folder.write("hall.yaml", "jack: {connect: true}")});
  morphd.say(drone_lines(folder));
  Loudspeaker loudspeaker;
  const double latency = loudspeaker.card_latency();
  std::vector<double> errors_ms;
  for ([[maybe_unused]] auto _ : state) {
    for (int i = 0; i < kBundles; ++i) errors_ms.push_back(1000 * (latency - loudspeaker.earliness(morphd, 0.12)));
  }
  std::ranges::sort(errors_ms);
  state.counters["latency_ms"] = 1000 * latency;
  state.counters["median_ms"] = errors_ms[errors_ms.size() / 2];
  state.counters["worst_ms"] = std::max(-errors_ms.front(), errors_ms.back());
}
BENCHMARK(heard_after_tag)->ArgName("period")->Arg(256)->Arg(1024)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace morph::test
