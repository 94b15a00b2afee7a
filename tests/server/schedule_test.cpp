// When bundles leave, for the lead that their senders give.
#include <catch2/catch.hpp>

#include "server/control/schedule.hpp"
#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

// A period of 1024 at 48 kHz needs 31 ms of lead, and 52 ms to allow for a latency of one period.
struct SoundCard : server::Driver {
  [[nodiscard]] double now() const override { return time; }
  [[nodiscard]] double lookahead() const override { return 0.031; }
  [[nodiscard]] double output_latency() const override { return latency; }
  [[nodiscard]] Frame frame_at(double /*time*/) const override { return 0; }
  [[nodiscard]] Status status() const override { return {}; }

  void send(const server::SenderPtr& sender, double lead) {
    server::Request request{std::make_shared<server::Ticket>(sender), {{"/server/ping", {}}}, time + lead};
    schedule.add(request);
  }

  // Gives by how many milliseconds each bundle that falls due leaves early.
  std::vector<long> wait(double seconds) {
    time += seconds;
    std::vector<long> early_ms;
    while (const auto due = schedule.take_due(time))
      early_ms.push_back(std::lround(1000 * (*due->request.time - due->time)));
    return early_ms;
  }

  std::vector<long> play(const server::SenderPtr& sender, const std::vector<double>& leads) {
    std::vector<long> early_ms;
    for (const double lead : leads) {
      send(sender, lead);
      std::ranges::copy(wait(0.25), std::back_inserter(early_ms));
    }
    return early_ms;
  }

  double time = 100;
  double latency = 0.021;
  server::Schedule schedule{*this};
};

using Times = std::vector<long>;

}  // namespace

TEST_CASE("with enough lead a bundle leaves early by the latency, as that is when it leaves") {
  SoundCard card;
  const auto sender = std::make_shared<Inbox>();
  CHECK(card.play(sender, {0.2, 0.053, 0.1}) == Times{21, 21, 21});
  card.send(sender, 60);
  card.latency = 0.042;
  CHECK(card.wait(60) == Times{42});
}

TEST_CASE("a sender with less lead keeps its spacing, and other senders are not held to that") {
  SoundCard card;
  const auto hasty = std::make_shared<Inbox>();
  CHECK(card.play(hasty, {0.04, 0.06, 0.045, 0.2, 0.051, 0.053}) == Times(6, 0));
  CHECK(card.play(std::make_shared<Inbox>(), {0.2}) == Times{21});
  card.wait(10);
  CHECK(card.play(hasty, {0.2}) == Times{21});
}

TEST_CASE("a lead that hovers around what is needed, or one late bundle, does not change the timing") {
  SoundCard card;
  CHECK(card.play(std::make_shared<Inbox>(), {0.054, 0.05, 0.055, 0.048, -0.1, 0.054}) == Times(6, 21));
}

TEST_CASE("a bundle that leaves early never passes an earlier one of its sender") {
  SoundCard card;
  const auto sender = std::make_shared<Inbox>();
  card.play(sender, {0.04});
  card.send(sender, 20);
  card.wait(15);
  card.send(sender, 5.005);
  card.send(sender, 6);
  CHECK(card.wait(7) == Times{0, 5, 21});
}

}  // namespace morph::test
