#include <jack/jack.h>

#include <catch2/catch.hpp>

#include "protocol/score.hpp"
#include "server/commands/commands.hpp"
#include "server/control/controller.hpp"
#include "server/live/jack_supervisor.hpp"
#include "server/setup/script.hpp"
#include "tests/live/stage.hpp"

namespace morph::test {

TEST_CASE("JACK is told how late the outputs are, in both directions, and again when that changes") {
  const JackServer jack(256);
  server::LiveDriver driver({}, /*compensates=*/true);
  server::Controller controller(driver.engine(), driver, server::osc_addresses(), {});
  server::JackSupervisor supervisor({.name = "late", .connect = true}, driver);
  const std::unique_ptr<jack_client_t, int (*)(jack_client_t*)> probe(
      jack_client_open("probe", JackNoStartServer, nullptr), jack_client_close);
  REQUIRE(probe);
  const auto latency_of = [&](const char* port, jack_latency_callback_mode_t mode) {
    jack_latency_range_t range{};
    jack_port_get_latency_range(jack_port_by_name(probe.get(), port), mode, &range);
    return range.max;
  };
  const auto sender = std::make_shared<server::ScriptSender>(server::Script(), [](const protocol::Message&) {});
  const auto expect_after = [&](std::string_view score, jack_nframes_t own) {
    for (const server::Statement& line : server::parse_score(score, "lines").statements) {
      controller.receive(server::request_for(line, sender, std::nullopt));
    }
    CHECK_NOTHROW(wait_until(fmt::format("a latency of {}", own), [&] {
      controller.poll();
      return latency_of("late:out_1", JackCaptureLatency) == latency_of("system:capture_1", JackCaptureLatency) + own &&
             latency_of("late:in_1", JackPlaybackLatency) == latency_of("system:playback_1", JackPlaybackLatency) + own;
    }));
  };
  CHECK(latency_of("system:playback_1", JackPlaybackLatency) > 0);
  expect_after("", 0);
  expect_after("0 /graph/add x blender\n0 /graph/connect x:1 out", 100);
  expect_after("0 /node/x/late 2048", 2048);
  expect_after("0 /graph/clear", 0);
  supervisor.leave();
  driver.stop();
}

}  // namespace morph::test
