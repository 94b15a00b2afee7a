// The recipe of docs/netjack.md, with both machines played by this one.
#include <jack/jack.h>
#include <net/if.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/socket.h>
#include <unistd.h>
#include <catch2/catch.hpp>

#include <chrono>
#include <fstream>
#include <thread>

#include "engine/files/audio_file.hpp"
#include "protocol/packet.hpp"
#include "tests/live/stage.hpp"
#include "tests/live/tape.hpp"

namespace morph::test {
namespace {

constexpr int kPeriod = 1024;
constexpr int kLatencyPeriods = 2;
constexpr int kClicks = 9;

// netmanager listens on every interface whatever it is told. So this process moves to a network that has only
// loopback, and to a /dev/shm where two JACK servers take none of the machine's eight slots.
bool enter_private_machine() {
  constexpr int kSpaces = CLONE_NEWNET | CLONE_NEWNS | CLONE_NEWIPC;
  if (unshare(kSpaces) != 0) {
    const std::string user = fmt::format("{0} {0} 1", getuid());
    const std::string group = fmt::format("{0} {0} 1", getgid());
    if (unshare(CLONE_NEWUSER | kSpaces) != 0) return false;
    std::ofstream("/proc/self/setgroups") << "deny";
    std::ofstream("/proc/self/uid_map") << user;
    std::ofstream("/proc/self/gid_map") << group;
  }
  ifreq loopback{.ifr_ifrn = {"lo"}, .ifr_ifru = {.ifru_flags = IFF_UP}};
  const int control = socket(AF_INET, SOCK_DGRAM, 0);
  const bool is_up = ioctl(control, SIOCSIFFLAGS, &loopback) == 0;
  close(control);
  return is_up && mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr) == 0 &&
         mount("tmpfs", "/dev/shm", "tmpfs", 0, nullptr) == 0;
}

Words jackd(Words options) {
  options.insert(options.begin(), {"jackd", "--no-realtime", "--sync", "--timeout", "5000"});
  return options;
}

std::string click_config(std::string_view jack, double gain_db) {
  return fmt::format(
      "jack: {}\nmodels: {{sound: {{click: click.wav}}}}\nnodes: {{click: {{type: player, models: click}}}}\n"
      "connections: [[click, out, {}]]\n",
      jack, gain_db);
}

// Where the recording has a sample of this height, which tells whose click it is.
std::vector<int> frames_at_height(const std::vector<float>& recording, float height) {
  std::vector<int> frames;
  for (std::size_t i = 0; i < recording.size(); ++i) {
    if (std::abs(recording[i] / height - 1) < 0.01F) frames.push_back(static_cast<int>(i));
  }
  return frames;
}

}  // namespace

TEST_CASE("two servers given the same bundles arrive on one JACK, apart by the network's latency") {
  if (!enter_private_machine()) {
    std::puts("SKIPPED: this user may not make namespaces");
    return;
  }
  const TempFolder folder;
  std::vector<float> click(2400);
  click[1200] = 0.5F;
  files::write_wav(folder / "click.wav", {{click}, 48000});

  // The near one is stopped first, since jackd can abort if it is stopped just after a far one has left.
  unsetenv("JACK_DEFAULT_SERVER");
  setenv("JACK_NO_START_SERVER", "1", 1);
  Process far_jack(jackd({"-n", "far", "-d", "net", "-a", "127.0.0.1", "-n", "far", "-C", "2", "-P", "2", "-l",
                          std::to_string(kLatencyPeriods)}));
  Process near_jack(
      jackd({"--internal-session-file", folder.write("net", "load netmanager netmanager -a 127.0.0.1 -c\n"), "-d",
             "dummy", "-r", "48000", "-p", std::to_string(kPeriod)}));
  wait_until("the far JACK to join", [&] {
    if (far_jack.has_ended() || near_jack.has_ended()) throw std::runtime_error(far_jack.errors() + near_jack.errors());
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    return run_program({"jack_lsp", "-c", "far:from_slave_1"}).output.find("playback_1") != std::string::npos &&
           run_program({"jack_lsp", "-s", "far"}).output.find("playback_1") != std::string::npos;
  });
  Morphd near({"-c", folder.write("near.yaml", click_config("{name: near, compensate: false}", 0))});
  Morphd far({"-c", folder.write("far.yaml", click_config("{connect: true, compensate: false}", -20))},
             {"JACK_DEFAULT_SERVER=far"});

  const Tape tape(std::vector<float>(48000 * 6), "system:playback_1", "near:out_1");
  REQUIRE(jack_connect(tape.client(), "far:from_slave_1", "tape:in") == 0);
  tape.wait_for(1);
  const double now = unix_now();
  for (int i = 0; i < kClicks; ++i) {
    const protocol::Bundle bundle{protocol::TimeTag::from_unix(now + 0.5 + 0.4 * i), {{"/node/click/play"}}};
    near.connection.send(bundle);
    far.connection.send(bundle);
  }

  // A machine that stalls can lose a click or misplace it, so the verdict is that of the majority.
  const std::vector<int> far_frames = frames_at_height(tape.recording(), 0.05F);
  REQUIRE(far_frames.size() > kClicks / 2);
  std::vector<int> errors;
  for (const int frame : frames_at_height(tape.recording(), 0.5F)) {
    const int expected = frame + kLatencyPeriods * kPeriod;
    errors.push_back(std::ranges::min(far_frames, {}, [&](int other) { return std::abs(other - expected); }) -
                     expected);
  }
  CAPTURE(errors);
  CHECK(std::ranges::count_if(errors, [](int error) { return std::abs(error) < kPeriod / 2; }) > kClicks / 2);
}

}  // namespace morph::test
