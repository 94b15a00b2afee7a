// Holds the units' sandbox against what the programs really ask of the kernel.
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <csignal>
#include <set>
#include <sstream>

#include "tests/live/stage.hpp"
#include "tests/packaging/installation.hpp"

namespace morph::test {
namespace {

using Names = std::set<std::string>;

Words words_in(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

// The value of each line of the unit that sets `key`.
Words settings(const std::filesystem::path& unit, const std::string& key) {
  Words values;
  std::istringstream lines(read_bytes(unit));
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(key + '=')) values.push_back(line.substr(key.size() + 1));
  }
  return values;
}

Names calls_in(const std::string& name) {
  if (!name.starts_with('@')) return {name};
  Names calls;
  std::istringstream lines(output_of({"systemd-analyze", "syscall-filter", name}));
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("    ") && line[4] != '#') calls.merge(calls_in(line.substr(4)));
  }
  return calls;
}

Names allowed_by(const std::filesystem::path& unit) {
  Names allowed;
  for (const std::string& filter : settings(unit, "SystemCallFilter")) {
    const bool denies = filter.starts_with('~');
    for (const std::string& name : words_in(filter.substr(denies ? 1 : 0))) {
      Names calls = calls_in(name);
      if (denies) {
        std::erase_if(allowed, [&](const std::string& call) { return calls.contains(call); });
      } else {
        allowed.merge(calls);
      }
    }
  }
  for (const std::string& family : words_in(settings(unit, "RestrictAddressFamilies").at(0))) allowed.insert(family);
  return allowed;
}

// Every system call and every kind of socket in strace's log.
Names used_in(const std::filesystem::path& trace) {
  Names used;
  std::istringstream lines(read_bytes(trace));
  for (std::string thread, call; lines >> thread >> std::ws && std::getline(lines, call);) {
    if (std::isalpha(call[0]) == 0) continue;
    const std::size_t open = call.find('(');
    used.insert(call.substr(0, open));
    if (call.starts_with("socket(")) used.insert(call.substr(open + 1, call.find(',') - open - 1));
  }
  return used;
}

// strace runs beside the program, so that signals go to the program itself.
Words traced(const std::filesystem::path& trace, const Words& command) {
  Words words{"strace", "-D", "-f", "-qq", "-o", trace};
  words.insert(words.end(), command.begin(), command.end());
  return words;
}

// Stands in for systemd, to which a unit of Type=notify must report.
class SystemdNotifier {
 public:
  explicit SystemdNotifier(const std::string& path) : variable("NOTIFY_SOCKET=" + path) {
    sockaddr_un address{.sun_family = AF_UNIX};
    path.copy(address.sun_path, sizeof(address.sun_path) - 1);
    REQUIRE(bind(socket_, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0);
  }
  ~SystemdNotifier() { close(socket_); }
  SystemdNotifier(const SystemdNotifier&) = delete;
  SystemdNotifier& operator=(const SystemdNotifier&) = delete;

  void wait_for_ready(Process& process) const {
    wait_until("READY=1", [&] {
      if (process.has_ended()) throw std::runtime_error("it ended before it was ready: " + process.errors());
      std::string message(4096, '\0');
      return recv(socket_, message.data(), message.size(), MSG_DONTWAIT) > 0 &&
             message.find("READY=1") != std::string::npos;
    });
  }

  const std::string variable;

 private:
  int socket_ = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
};

}  // namespace

TEST_CASE("jackd and morphd report that they are ready, and make no call that their units forbid") {
  if (run_program({"strace", "-o", "/dev/null", "true"}).status != 0) {
    std::puts("SKIPPED: strace cannot trace here");
    return;
  }
  const Installation installed;
  const TempFolder& folder = installed.folder;
  { const JackServer names_this_builds_server; }
  const SystemdNotifier of_jackd(folder / "jackd.socket");
  Process jackd(traced(folder / "morphd-jack", {"jackd", "--no-realtime", "--sync", "--timeout", "5000", "-d", "dummy",
                                                "-r", "48000", "-p", "2048"}),
                {of_jackd.variable});
  of_jackd.wait_for_ready(jackd);

  const std::string port = std::to_string(free_port());
  const SystemdNotifier of_morphd(folder / "morphd.socket");
  Process morphd(traced(folder / "morphd", {installed.prefix / "bin/morphd", "--port", port, "--bind", "localhost",
                                            "-c", installed.prefix / "share/morphd/configs/room.yaml"}),
                 {of_morphd.variable, "STATE_DIRECTORY=" + (folder / "state").string(), "WATCHDOG_USEC=60000000"});
  of_morphd.wait_for_ready(morphd);
  for (const std::string line :
       {"/graph/add keys string", "/node/keys/note 52 100 1", "/scene/save a", "/scene/save a", "/scene/load a"}) {
    output_of(words_in(fmt::format("{} send --port {} {}", program("morphctl"), port, line)));
  }
  kill(morphd.id(), SIGHUP);
  output_of({program("morphctl"), "status", "--port", port});
  CHECK(morphd.stop(SIGTERM) == 0);
  CHECK(jackd.stop(SIGTERM) == 0);

  for (const std::string name : {"morphd", "morphd-jack"}) {
    const Names allowed = allowed_by(installed.units / "system" / (name + ".service"));
    Names used = used_in(folder / name);
    CAPTURE(name);
    CHECK(used.contains("AF_UNIX"));
    CHECK(!allowed.contains("setuid"));
    // What JACK adds where it may run in real time.
    used.insert({"mlock", "mlockall", "sched_setscheduler", "sched_get_priority_max", "sched_get_priority_min"});
    std::erase_if(used, [&](const std::string& call) { return allowed.contains(call); });
    CAPTURE(used);
    CHECK(used.empty());
  }
}

}  // namespace morph::test
