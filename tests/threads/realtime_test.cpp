#include <catch2/catch.hpp>

#include <mutex>
#include <random>
#include <thread>

#include "server/commands/commands.hpp"
#include "server/host/registry.hpp"
#include "tests/server/fixture/server_fixture.hpp"
#include "tests/support/random_edits.hpp"
#include "tests/support/realtime_trap.hpp"

namespace morph::test {
namespace {

// Runs an engine on a thread of its own, under the trap, until it is destroyed.
class AudioThread {
 public:
  explicit AudioThread(graph::Engine& engine)
      : thread_([this, &engine](const std::stop_token& stop) {
          while (!stop.stop_requested()) {
            run_period(engine);
            std::this_thread::sleep_for(std::chrono::microseconds(200));
          }
        }) {}

  std::atomic<const char*> violation = nullptr;
  std::atomic<float> loudest = 0;

 private:
  void run_period(graph::Engine& engine) {
    std::array<float, 100> input{};
    std::array<float, 100> output{};
    input.front() = 0.1F;
    const RealtimeTrap trap;
    engine.process(std::array<const float*, 1>{input.data()}, std::array{output.data()}, output.size());
    if (trap.violations() > 0) violation = trap.last_violation();
    loudest = std::max(loudest.load(), peak(output));
  }

  std::jthread thread_;
};

}  // namespace

TEST_CASE("the trap sees an allocation, a release and a lock") {
  int allocations = 0;
  int locks = 0;
  {
    std::mutex mutex;
    const RealtimeTrap trap;
    static_cast<void>(message_of("/this/address/is/too/long/to/sit/inside/a/string"));
    allocations = trap.violations();
    const std::scoped_lock lock(mutex);
    locks = trap.violations() - allocations;
  }
  CHECK(allocations >= 2);
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
  CHECK(locks == 1);
#endif
}

TEST_CASE("no node type allocates or locks on the audio thread under edits and model swaps") {
  const node::NodeType& type = *GENERATE(from_range(server::node_types().begin(), server::node_types().end()));
  CAPTURE(type.name);
  const TempFolder folder;
  const auto inbox = std::make_shared<Inbox>();
  const server::OfflineSession clock({}, 64, {});
  graph::Engine engine({kFixtureRate, 1, 1});
  server::Controller controller(engine, clock, server::osc_addresses(), {.wake = [] {}});
  const AudioThread audio(engine);

  RandomEdits edits(type, folder.path(), 1);
  for (int round = 0; round < 25; ++round) {
    for (const std::string& line : edits.next_lines(8)) {
      controller.receive({std::make_shared<server::Ticket>(inbox), {message_of(line)}});
    }
    bool settled = false;
    controller.sync(inbox, [&] { settled = true; });
    while (!settled) std::this_thread::sleep_for(std::chrono::duration<double>(std::min(controller.poll(), 2e-4)));
  }
  const char* const violation = audio.violation;
  CHECK(std::string(violation != nullptr ? violation : "none") == "none");
  CHECK(audio.loudest > 1e-4F);
  CHECK(audio.loudest < 1);
  for (const auto& [name, node] : controller.patch().nodes()) CHECK(node->slot->faults() == 0);
  for (const std::string& reply : inbox->lines) CHECK_THAT(reply, !Catch::Matchers::StartsWith("/error"));
}

}  // namespace morph::test
