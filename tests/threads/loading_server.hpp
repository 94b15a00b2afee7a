#pragma once

#include <atomic>
#include <memory>

#include "server/commands/commands.hpp"
#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {

// A server with real loader threads, on a clock that counts frames. A load is under way from its message until the
// next poll at least, and between `stall` and `settle` for as long as the test likes. It starts with the body "free".
class LoadingServer : public server::Driver {
 public:
  using Client = std::shared_ptr<Inbox>;

  static constexpr std::size_t kPeriod = 256;

  LoadingServer();
  ~LoadingServer() override { resume(); }
  LoadingServer(const LoadingServer&) = delete;
  LoadingServer& operator=(const LoadingServer&) = delete;

  void send_bundle(const Lines& lines, std::optional<double> time = std::nullopt, const Client& from = nullptr);

  // Both give what was answered without waiting.
  Lines send(const Lines& lines);
  Lines send_as_other(const Lines& lines);

  // Keeps every thread of that loader busy.
  void stall(server::Loader server::State::*loader);
  void resume() { *is_stalled_ = false; }

  // Runs for that long, and one period at least. Gives the peak of the output.
  float run(double seconds = 0);

  // Lets loads go on, waits for all that was sent, and gives the replies to the first client.
  Lines settle();

  // Waits for the loads that have begun, while the clock stands still.
  void finish_loads();

  [[nodiscard]] std::string load(const std::string& name, double hz = 300) const;

  [[nodiscard]] server::NodePtr node(std::string_view name) const { return controller_.patch().find(name); }
  [[nodiscard]] bool has_node(std::string_view name) const { return node(name) != nullptr; }
  [[nodiscard]] float value(std::string_view name, std::string_view parameter) const;
  [[nodiscard]] int voices() const { return engine_.voices(); }
  [[nodiscard]] std::string scene(const std::string& name) const { return read_bytes(folder / (name + ".yaml")); }
  [[nodiscard]] const server::State& state() const { return controller_.state(); }
  [[nodiscard]] server::SceneSwitcher& switcher() { return switcher_; }
  [[nodiscard]] graph::Engine& engine() { return engine_; }

  [[nodiscard]] double now() const override { return static_cast<double>(engine_.frames_done()) / kFixtureRate; }
  [[nodiscard]] double lookahead() const override { return kPeriod / kFixtureRate; }
  [[nodiscard]] double output_latency() const override { return latency; }
  [[nodiscard]] Frame frame_at(double time) const override { return to_frames(time, kFixtureRate); }
  [[nodiscard]] Status status() const override { return {}; }

  double latency = 0;
  const TempFolder folder;
  const Client other = std::make_shared<Inbox>();

 private:
  Client inbox_ = std::make_shared<Inbox>();
  std::shared_ptr<std::atomic<bool>> is_stalled_ = std::make_shared<std::atomic<bool>>(false);
  std::array<float, kPeriod> samples_{};
  std::array<float*, 1> outputs_{samples_.data()};
  graph::Engine engine_{{kFixtureRate, 0, 1}};
  server::Controller controller_{engine_, *this, server::osc_addresses(), {.wake = [] {}}};
  server::SceneSwitcher switcher_{controller_, server::StateFolder(folder.path()), [](auto&) {}};
};

}  // namespace morph::test
