// Every mishap of an installation, right after every other, and so in the middle of it.
#include <catch2/catch.hpp>

#include <csignal>
#include <thread>

#include "tests/live/tape.hpp"
#include "tests/live/trials.hpp"
#include "tests/live/wire.hpp"

namespace morph::test {
namespace {

// A server whose config plays a drone, with a neighbour that shares its state folder.
class Installation {
 public:
  using Event = std::pair<std::string, std::function<void()>>;

  Installation() {
    morphd_.say({"/scene/save hall"});
    neighbour_.say({"/model/load sound own " + short_file_, "/graph/add own player own"});
  }

  std::vector<Event> events() {
    return {{"a save", [this] { morphd_.send("/scene/save other"); }},
            {"a scene", [this] { morphd_.send("/scene/load hall 0.2"); }},
            {"a load", [this] { morphd_.send("/model/load partials long " + short_file_); }},
            {"a swap", [this] { morphd_.send(++swaps_ % 2 == 0 ? "/node/t/models bell" : "/node/t/models brass"); }},
            {"a slider", [this] { send_rebuilds(morphd_, 400); }},
            {"a reload", [this] { kill(morphd_.process.id(), SIGHUP); }},
            {"a new rate", [this] { restart_jack(); }},
            {"a damaged copy", [this] { cut_copies_short(); }},
            {"a keyboard that goes", [] { unplug_keyboard(); }},
            {"watchers that go", [this] { leave_watches(); }},
            {"a full memory", [this] { morphd_.send("/model/load sound big " + long_file_); }}};
  }

  void check() {
    morphd_.say({});
    morphd_.wait_for_value("/server/rate", std::to_string(rate_));
    morphd_.wait_for_value("/server/jack", "1");
    wait_until("the drone", [&] { return std::abs(heard_hz(rate_) - 440) < 0.1; });
    morphd_.wait_for_value("/server/voices", "1");
    REQUIRE(morphd_.say({"/scene/save hall", "/scene/load hall"}) ==
            Words{"/done /scene/save hall", "/done /scene/load hall"});
    REQUIRE(neighbour_.say({"/scene/save autosave", "/scene/load autosave", "/get /node/*/gain"}).back() ==
            "/value /node/own/gain 0");
  }

  int stop() { return morphd_.process.stop(SIGTERM); }

 private:
  std::string write_config() {
    std::string text = "autosave: 1\nmemory: 100\nnodes: {t: {type: tone, models: [reed]}}\nmidi: [{node: t}]\nsend:\n";
    for (const std::string& line : drone_lines(folder_)) text += fmt::format("  - 0 {}\n", line);
    return folder_.write("hall.yaml", text);
  }

  void restart_jack() {
    jack_->process.stop(SIGKILL);
    rate_ = rate_ == 48000 ? 44100 : 48000;
    jack_.emplace(1024, rate_);
    wait_until("the ports",
               [] { return run_program({"jack_lsp"}).output.find("morphd:midi_in") != std::string::npos; });
  }

  // A scene that is loaded before the next save is refused, which is right.
  void cut_copies_short() const {
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder_ / "state/models")) {
      if (entry.path().extension() == ".model") resize_file(entry.path(), 100, ignored);
    }
  }

  static void unplug_keyboard() {
    const Tape keyboard(std::vector<float>(4800), "morphd:midi_in", "morphd:out_1", {{2400, {0x90, 57, 90}}});
    static_cast<void>(keyboard.recording());
  }

  void leave_watches() const {
    for (int i = 0; i < 100; ++i) {
      cli::Connection({"127.0.0.1", morphd_.port}).send(protocol::Message{"/watch", {"/server/period"}});
    }
  }

  TempFolder folder_;
  std::string short_file_ = write_noise(folder_, 2);
  std::string long_file_ = write_noise(folder_, 590);
  int rate_ = 48000;
  int swaps_ = 0;
  std::optional<JackServer> jack_{std::in_place};
  Morphd morphd_{{"--name", "morphd", "--state-dir", folder_ / "state", "-c", write_config()}};
  Morphd neighbour_{
      {"--name", "other", "--state-dir", folder_ / "state", "-c", folder_.write("other.yaml", "autosave: 1")}};
};

}  // namespace

TEST_CASE("every pair of events leaves the drone playing, no note hanging and the scenes whole", "[pairs]") {
  Installation installation;
  const std::vector<Installation::Event> events = installation.events();
  for (const auto& [first_name, first] : events) {
    for (const auto& [second_name, second] : events) {
      INFO(first_name << ", then " << second_name);
      first();
      second();
      installation.check();
    }
  }
  fmt::print("{} pairs of events\n", events.size() * events.size());
  CHECK(installation.stop() == 0);
}

TEST_CASE("under a cap of 1 GB, loads and nodes are refused at the limit, and the sound goes on", "[memory]") {
  const JackServer jack;
  const TempFolder folder;
  const bool is_ulimit = GENERATE(false, true);
  Morphd morphd({"-c", folder.write("hall.yaml", is_ulimit ? "{}" : "memory: 900")}, {},
                is_ulimit ? Words{"prlimit", "--as=1000000000"} : Words());
  morphd.say(drone_lines(folder));
  const std::string load_refusal = fill_memory(morphd, write_noise(folder, 60));
  std::string node_refusal;
  for (int i = 0; node_refusal.empty(); ++i) {
    for (const std::string& reply :
         morphd.say({fmt::format("/graph/add s{} string", i), fmt::format("/node/s{}/voices 256", i)})) {
      if (reply.starts_with("/error")) node_refusal = reply;
    }
  }
  fmt::print("{}\n{}\n{:.0f} MB resident\n", load_refusal, node_refusal, footprint_of(morphd.process).own_mb);
  for (const std::string& refusal : {load_refusal, node_refusal})
    CHECK_THAT(refusal, Catch::Matchers::Contains("MiB of memory"));
  CHECK(footprint_of(morphd.process).own_mb < 1000);

  const Wire browser(morphd.port + 1);
  browser.send("GET / HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
  CHECK_THAT(browser.read_all(), Catch::Matchers::StartsWith("HTTP/1.1 200"));
  CHECK(heard_hz(48000) == Approx(440).margin(0.05));
  CHECK(morphd.process.stop(SIGTERM) == 0);
}

}  // namespace morph::test
