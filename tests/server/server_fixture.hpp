#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "server/offline/session.hpp"
#include "tests/support/folders.hpp"

namespace morph::test {

inline constexpr double kFixtureRate = 48000;

using Samples = std::vector<float>;
using Lines = std::vector<std::string>;
using Input = std::function<float(Frame frame, std::size_t channel)>;

[[nodiscard]] protocol::Message message_of(std::string_view text);

[[nodiscard]] Input steady(float on_first, float on_second = 0);
[[nodiscard]] Input sine_wave(double hz, double amplitude);

// A decaying sine in a WAV file, which serves as a body or as a sound.
std::string write_ring(const TempFolder& folder, std::string_view name, double hz, double seconds = 0.3);

[[nodiscard]] float largest_step(const Samples& samples);
[[nodiscard]] float peak(std::span<const float> samples);
[[nodiscard]] double difference_db(const Samples& a, const Samples& b);  // Relative to a.

// Keeps the replies that it gets, as text.
struct Inbox : server::Sender {
  void reply(const protocol::Message& message) override { lines.push_back(protocol::to_text(message)); }
  [[nodiscard]] bool is_remote() const override { return remote; }
  [[nodiscard]] Lines take() { return std::exchange(lines, {}); }

  Lines lines;
  bool remote = false;
};

// An offline server to talk to in the words of a score.
class ServerFixture {
 public:
  explicit ServerFixture(std::size_t block = 256, std::vector<std::filesystem::path> library = {})
      : block_(block), session_({kFixtureRate, 2, 2}, block, std::move(library)) {}

  // Each line is a request of its own.
  void send(const Lines& lines, std::optional<double> time = std::nullopt);
  void send_bundle(const Lines& lines, std::optional<double> time = std::nullopt);

  // Sends, runs one frame, and gives the replies to that alone.
  Lines ask(const std::string& line);

  // A body that passes its input unchanged, which shows what the graph and the movers do and nothing else.
  void add_wire(const std::string& name);

  Samples run(double seconds, const Input& input = steady(0), std::size_t channel = 0);

  [[nodiscard]] server::OfflineSession& session() noexcept { return session_; }

  std::shared_ptr<Inbox> inbox = std::make_shared<Inbox>();

 private:
  std::size_t block_;
  server::OfflineSession session_;
};

}  // namespace morph::test
