#include "tests/live/trials.hpp"

#include <cmath>
#include <csignal>
#include <fstream>
#include <numbers>
#include <random>
#include <thread>

#include "engine/files/audio_file.hpp"
#include "tests/live/tape.hpp"

namespace morph::test {
namespace {

std::string write_sine(const TempFolder& folder, double hz) {
  std::vector<float> samples(48000);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples[i] = static_cast<float>(0.25 * std::sin(2 * std::numbers::pi * hz * static_cast<double>(i) / 48000));
  }
  const std::filesystem::path file = folder / fmt::format("{}.wav", hz);
  files::write_wav(file, {{samples}, 48000});
  return file;
}

std::size_t count_entries(const std::string& folder) {
  return std::distance(std::filesystem::directory_iterator(folder), std::filesystem::directory_iterator());
}

}  // namespace

Words drone_lines(const TempFolder& folder) {
  return {"/model/load sound sine " + write_sine(folder, 440),
          "/graph/add drone player sine",
          "/node/drone/loop 1",
          "/node/drone/play",
          "/graph/connect drone out",
          "/graph/add wood body",
          "/node/wood/alpha/lfo 0.3 0 1"};
}

std::string write_noise(const TempFolder& folder, double seconds) {
  std::vector<float> noise(static_cast<std::size_t>(seconds * 48000));
  std::ranges::generate(
      noise, [random = std::minstd_rand(1)]() mutable { return std::uniform_real_distribution(-0.3F, 0.3F)(random); });
  const std::filesystem::path file = folder / fmt::format("noise-{}.wav", seconds);
  files::write_wav(file, {{noise}, 48000});
  return file;
}

void send_rebuilds(Morphd& morphd, int count) {
  for (int i = 1; i <= count; ++i) {
    morphd.send(fmt::format("/node/t/voices {}", 2 + i % 30));
    if (i % 200 != 0 && i != count) continue;
    morphd.send("/server/status");
    while (morphd.connection.await_reply().address != "/status") continue;
  }
}

std::string fill_memory(Morphd& morphd, const std::string& file) {
  for (int i = 0; i < 1000; ++i) {
    const Words replies = morphd.say(
        {fmt::format("/model/load sound full{} {}", i, file), fmt::format("/graph/add full{0} player full{0}", i)});
    for (const std::string& reply : replies) {
      if (reply.starts_with("/error")) return reply;
    }
  }
  throw std::runtime_error("no load was refused");
}

std::unique_ptr<Process> hold_midi_key(Morphd& morphd) {
  // It strikes the key again every half second, and its note-off lies outside that loop.
  auto keyboard = std::make_unique<Process>(Words{"jack_midiseq", "keys", "24000", "0", "60", "4800000"});
  wait_until("a connection", [] { return run_program({"jack_connect", "keys:out", "morphd:midi_in"}).status == 0; });
  wait_until("the key", [&] { return morphd.say({"/get /server/voices"}) != Words{"/value /server/voices 1"}; });
  return keyboard;
}

Words pipewire_environment(const TempFolder& folder) {
  // The thread sanitizer cannot see how PipeWire's own threads wait for each other, and its jack_client_close leaks.
  const std::string races = folder.write("races", "race:libpipewire-0.3.so\n");
  const std::string leaks = folder.write("leaks", "leak:pipewire-0.3\n");
  return {"XDG_RUNTIME_DIR=" + folder.path().string(),
          "XDG_CONFIG_HOME=" + folder.path().string(),
          "DISABLE_RTKIT=1",
          "DBUS_SESSION_BUS_ADDRESS=disabled:",
          "DBUS_SYSTEM_BUS_ADDRESS=disabled:",
          "TSAN_OPTIONS=suppressions=" + races,
          "LSAN_OPTIONS=suppressions=" + leaks};
}

double heard_hz(int rate) {
  const Tape tape(std::vector<float>(rate / 4), "morphd:in_1", "morphd:out_1");
  const std::vector<float>& heard = tape.recording();
  std::vector<double> rises;
  for (std::size_t i = rate / 20; i < heard.size(); ++i) {
    if (heard[i - 1] <= 0 && heard[i] > 0)
      rises.push_back(static_cast<double>(i) - heard[i] / (heard[i] - heard[i - 1]));
  }
  return rises.size() < 2 ? 0 : rate * static_cast<double>(rises.size() - 1) / (rises.back() - rises.front());
}

bool are_connected(const std::string& port, const std::string& other) {
  return run_program({"jack_lsp", "-c", port}).output.find("   " + other + "\n") != std::string::npos;
}

Footprint footprint_of(const Process& process) {
  const std::string folder = fmt::format("/proc/{}/", process.id());
  Footprint footprint{.descriptors = count_entries(folder + "fd"), .threads = count_entries(folder + "task")};
  bool is_jacks = false;
  std::ifstream maps(folder + "smaps");
  for (std::string line; std::getline(maps, line);) {
    if (line.find('-') < line.find(' ')) is_jacks = line.find("/dev/shm/jack") != std::string::npos;
    if (line.starts_with("Rss:"))
      (is_jacks ? footprint.jack_mb : footprint.own_mb) += std::stod(line.substr(4)) * 1024 / 1e6;
  }
  return footprint;
}

int kill_while_saving(const TempFolder& state, double delay_seconds) {
  const std::array set_ups{"/model/load sound s " + write_sine(state, 200),
                           "/model/load sound s " + write_sine(state, 300)};
  const auto lines_of_turn = [&](std::size_t turn) {
    return Words{set_ups.at(turn % 2), "/graph/add p player s", "/graph/connect p out",
                 fmt::format("/node/p/gain -{} 0", turn % 2 * 6)};
  };
  {
    Morphd morphd({"--state-dir", state.path()});
    morphd.say(lines_of_turn(0));
    morphd.say({"/scene/save hall"});
    for (std::size_t turn = 1; turn < 100; ++turn) {
      Words lines = lines_of_turn(turn);
      lines.emplace_back("/scene/save hall");
      for (const std::string& line : lines) morphd.send(line);
    }
    std::this_thread::sleep_for(std::chrono::duration<double>(delay_seconds));
    morphd.process.stop(SIGKILL);
  }

  const auto render = [&](const Words& lines) {
    std::string score;
    for (const std::string& line : lines) score += "0 " + line + "\n";
    const Outcome outcome =
        run_program({program("morphctl"), "render", state.write("try.score", score + "0 /node/p/play"), "--state-dir",
                     state.path(), "--seconds", "0.05", "-o", state / "try.wav"});
    if (outcome.status != 0) throw std::runtime_error(outcome.errors);
    return read_bytes(state / "try.wav");
  };
  const std::string found = render({"/scene/load hall"});
  for (const int turn : {0, 1}) {
    if (found == render(lines_of_turn(turn))) return turn;
  }
  throw std::runtime_error("the scene is neither the old nor the new");
}

}  // namespace morph::test
