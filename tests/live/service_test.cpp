// The server as systemd sees it, and what it keeps through signals, kills and a full disk.
#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>
#include <catch2/catch.hpp>

#include <csignal>
#include <fstream>
#include <mutex>
#include <thread>

#include "tests/live/trials.hpp"

namespace morph::test {
namespace {

using Catch::Matchers::Contains;

// Stands in for systemd's end of sd_notify.
class NotifySocket {
 public:
  NotifySocket() : socket_(socket(AF_UNIX, SOCK_DGRAM, 0)) {
    sockaddr_un address{.sun_family = AF_UNIX};
    (folder_ / "notify").string().copy(address.sun_path, sizeof address.sun_path - 1);
    REQUIRE(bind(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0);
    reader_ = std::jthread([this] {
      std::array<char, 256> bytes{};
      for (ssize_t size = 0; (size = recv(socket_, bytes.data(), bytes.size(), 0)) > 0;) {
        const std::scoped_lock lock(mutex_);
        heard_.emplace_back(bytes.data(), size);
      }
    });
  }
  ~NotifySocket() {
    shutdown(socket_, SHUT_RDWR);
    reader_.join();
    close(socket_);
  }
  NotifySocket(const NotifySocket&) = delete;
  NotifySocket& operator=(const NotifySocket&) = delete;

  [[nodiscard]] Words environment() const {
    return {"NOTIFY_SOCKET=" + (folder_ / "notify").string(), "WATCHDOG_USEC=200000"};
  }

  [[nodiscard]] Words take() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(heard_, {});
  }

  void wait_for(const std::string& message) {
    wait_until(message, [&] {
      const Words heard = take();
      return std::ranges::find(heard, message) != heard.end();
    });
  }

  [[nodiscard]] bool stays_silent() {
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    static_cast<void>(take());
    std::this_thread::sleep_for(std::chrono::milliseconds(400));
    return take().empty();
  }

 private:
  TempFolder folder_;
  int socket_;
  std::mutex mutex_;
  Words heard_;
  std::jthread reader_;
};

// Stops one thread of a child while the others run on.
class FrozenThread {
 public:
  explicit FrozenThread(pid_t thread)
      : thread_(thread),
        is_frozen_(ptrace(PTRACE_SEIZE, thread, 0, 0) == 0 && ptrace(PTRACE_INTERRUPT, thread, 0, 0) == 0 &&
                   waitpid(thread, nullptr, __WALL) == thread) {
    if (!is_frozen_) std::puts("SKIPPED: this machine does not allow ptrace");
  }
  ~FrozenThread() { ptrace(PTRACE_DETACH, thread_, 0, 0); }
  FrozenThread(const FrozenThread&) = delete;
  FrozenThread& operator=(const FrozenThread&) = delete;

  explicit operator bool() const noexcept { return is_frozen_; }

 private:
  pid_t thread_;
  bool is_frozen_;
};

pid_t thread_named(const Process& process, const std::string& name) {
  for (const auto& task : std::filesystem::directory_iterator(fmt::format("/proc/{}/task", process.id()))) {
    std::string own;
    if (std::ifstream(task.path() / "comm") >> own && own == name) return std::stoi(task.path().filename());
  }
  throw std::runtime_error("there is no thread " + name);
}

}  // namespace

TEST_CASE("the watchdog is fed with or without JACK, but not while JACK hangs") {
  JackServer::use_name();
  NotifySocket systemd;
  Morphd morphd({}, systemd.environment());
  systemd.wait_for("READY=1");
  systemd.wait_for("WATCHDOG=1");
  const JackServer jack(256);
  systemd.wait_for("STATUS=Playing");

  kill(jack.process.id(), SIGSTOP);
  systemd.wait_for("STATUS=Stuck in JACK or the audio thread");
  CHECK(systemd.stays_silent());
  CHECK(morphd.say({"/graph/add wood body", "/get /server/jack"}).size() == 2);
  kill(jack.process.id(), SIGCONT);
  systemd.wait_for("WATCHDOG=1");
  CHECK(morphd.process.stop(SIGTERM) == 0);
  systemd.wait_for("STOPPING=1");
}

TEST_CASE("the watchdog is not fed while the control thread or the engine's is stuck") {
  JackServer::use_name();
  NotifySocket systemd;
  const Morphd morphd({}, systemd.environment());
  for (const std::string name : {"morphd", "morphd-stand-in"}) {
    systemd.wait_for("WATCHDOG=1");
    const FrozenThread frozen(thread_named(morphd.process, name));
    if (!frozen) return;
    if (name != "morphd") morphd.wait_for_log("is stuck");
    CHECK(systemd.stays_silent());
  }
}

TEST_CASE("in the journal a line has its priority and no time") {
  JackServer::use_name();
  const Morphd morphd({}, {}, {"sh", "-c", R"(JOURNAL_STREAM=$(stat -L -c %d:%i /proc/$$/fd/2) exec "$@")", "sh"});
  CHECK_THAT(morphd.process.errors(), Catch::Matchers::StartsWith("<4>waiting for JACK") && Contains("\n<6>ready: "));
}

TEST_CASE("SIGHUP reloads the config, and keeps all as it was if the new one is bad") {
  JackServer::use_name();
  const TempFolder folder;
  Morphd morphd({"-c", folder.write("hall.yaml", "nodes: {a: {type: body}}\nsend: [3600 /node/a/alpha 1]")});
  morphd.say({"/node/a/alpha 0.25 0"});
  folder.write("hall.yaml", "nodes: {b: {type: body}}\nconnections: [[b, owt]]");
  kill(morphd.process.id(), SIGHUP);
  morphd.wait_for_log("hall.yaml:2: there is no node \"owt\"");
  CHECK(morphd.say({"/get /node/*/alpha"}) == Words{"/value /node/a/alpha 0.25"});

  folder.write("hall.yaml", "jack: {outputs: 4}\nnodes: {b: {type: body}}\nsend: [0 /node/b/alpha 0.5]");
  kill(morphd.process.id(), SIGHUP);
  morphd.wait_for_log("the config is reloaded");
  CHECK(morphd.say({"/get /node/*/alpha"}) == Words{"/value /node/b/alpha 0.5"});
  CHECK_THAT(morphd.process.errors(), Contains("under jack take effect when morphd is next started"));

  Morphd plain;
  plain.say({"/graph/add wood body"});
  kill(plain.process.id(), SIGHUP);
  plain.wait_for_log("no config to reload");
  CHECK(plain.say({"/get /server/nodes"}) == Words{"/value /server/nodes 1"});
}

TEST_CASE("autosave brings the work back after a kill or a stop, and one that does not load is kept") {
  JackServer::use_name();
  const TempFolder state;
  const Words options{"--state-dir", state.path(), "-c",
                      state.write("config/hall.yaml", "autosave: 1\nnodes: {a: {type: body}}")};
  std::optional<Morphd> morphd(std::in_place, options);
  morphd->say({"/node/a/alpha 0.25"});
  wait_until("the autosave", [&] {
    return exists(state / "autosave.yaml") &&
           read_bytes(state / "autosave.yaml").find("alpha: 0.25") != std::string::npos;
  });
  morphd->process.stop(SIGKILL);

  morphd.emplace(options);
  CHECK(morphd->say({"/get /node/a/alpha", "/node/a/alpha 0.75"}) == Words{"/value /node/a/alpha 0.25"});
  CHECK(morphd->process.stop(SIGTERM) == 0);
  morphd.emplace(options);
  CHECK(morphd->say({"/get /node/a/alpha"}) == Words{"/value /node/a/alpha 0.75"});
  morphd.reset();

  state.write("autosave.yaml", "nodes: {a: {type: bodi}}");
  morphd.emplace(options);
  CHECK(morphd->say({"/get /node/a/alpha"}) == Words{"/value /node/a/alpha 0"});
  CHECK(read_bytes(state / "autosave-refused.yaml") == "nodes: {a: {type: bodi}}");
}

TEST_CASE("an autosave does not double a drone that the config starts later") {
  JackServer::use_name();
  const TempFolder state;
  const Words options{"--state-dir", state.path(), "-c",
                      state.write("config/hall.yaml",
                                  "autosave: 60\nnodes: {a: {type: tone}}\n"
                                  "send: [0.1 /node/*/note 60.1 80, 0.2 /node/a/alpha 1 0]")};
  for (int start = 0; start < 2; ++start) {
    Morphd morphd(options);
    morphd.wait_for_value("/node/a/alpha", "1");
    morphd.wait_for_value("/server/voices", "1");
    morphd.say({"/node/a/alpha 0 0"});
    CHECK(morphd.process.stop(SIGTERM) == 0);
    CHECK_THAT(read_bytes(state / "autosave.yaml"), Contains("/node/a/note 60.1 80"));
  }
}

TEST_CASE("a stop does not wait for an analysis") {
  JackServer::use_name();
  const TempFolder folder;
  Morphd morphd;
  morphd.connection.send({"/model/load", {"partials", "long", write_noise(folder, 120)}});
  morphd.connection.send({"/server/quit", {}});
  CHECK(morphd.process.wait() == 0);
  CHECK_THAT(morphd.process.errors(), Contains("without waiting for the loads"));
}

TEST_CASE("a save is finished before a quit that follows it") {
  JackServer::use_name();
  const TempFolder state;
  Morphd morphd({"--state-dir", state.path()});
  morphd.connection.send(
      {protocol::TimeTag(), {{"/graph/add", {"wood", "body"}}, {"/scene/save", {"last"}}, {"/server/quit", {}}}});
  CHECK(morphd.process.wait() == 0);
  CHECK_THAT(read_bytes(state / "last.yaml"), Contains("wood"));
}

TEST_CASE("a kill during saves leaves a whole scene") {
  JackServer::use_name();
  const TempFolder state;
  for (int round = 0; round < 10; ++round) CHECK_NOTHROW(kill_while_saving(state, 0.007 * round));
}

TEST_CASE("a full disk leaves the old scene") {
  if (run_program({"unshare", "-Urm", "mount", "-t", "tmpfs", "none", "/mnt"}).status != 0) {
    std::puts("SKIPPED: this machine does not allow a mount namespace");
    return;
  }
  JackServer::use_name();
  const TempFolder folder;
  const TempFolder state;
  Morphd morphd({"--state-dir", state.path()}, {},
                {"unshare", "-Urm", "sh", "-c", R"(mount -t tmpfs -o size=64k none "$0" && exec "$@")", state.path()});
  CHECK(morphd.say({"/graph/add old body", "/scene/save hall"}).back() == "/done /scene/save hall");
  morphd.say(drone_lines(folder));
  CHECK_THAT(morphd.say({"/scene/save hall"}).at(0), Contains("No space left"));  // For the model.

  std::ofstream(fmt::format("/proc/{}/root{}/filler", morphd.process.id(), state.path().string()))
      << std::string(1 << 16, 'x');
  morphd.say({"/graph/clear", "/model/free sound sine"});
  CHECK_THAT(morphd.say({"/scene/save hall"}).at(0), Contains("No space left"));  // For the text.
  CHECK(morphd.say({"/scene/load hall", "/get /node/*/alpha"}) ==
        Words{"/done /scene/load hall", "/value /node/old/alpha 0"});
}

}  // namespace morph::test
