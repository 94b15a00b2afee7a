// A JACK server and a morphd of the test's own, on loopback.
#pragma once

#include <cstdint>
#include <string>

#include "clients/cli/connection.hpp"
#include "tests/live/process.hpp"

namespace morph::test {

// Every JACK client that this process opens or starts from now on joins it.
class JackServer {
 public:
  explicit JackServer(int period = 1024, int rate = 48000);

  // Points this process, and those that it starts, at the server's name, whether or not it runs.
  static std::string use_name();

  Process process;
};

// Free for UDP and TCP, and the next one for HTTP.
[[nodiscard]] std::uint16_t free_port();

// Ready to be talked to once it is constructed.
class Morphd {
 public:
  // `launcher` is a command that runs the one after it in its own place.
  explicit Morphd(const Words& options = {}, const Words& environment = {}, const Words& launcher = {},
                  std::uint16_t osc_port = free_port());

  // Sends score lines without their times, waits until they have taken effect, and gives the replies as text.
  Words say(const Words& lines);

  // Sends one such line, and waits for nothing.
  void send(const std::string& line);

  void wait_for_log(const std::string& text) const;
  void wait_for_value(const std::string& address, const std::string& value);

  [[nodiscard]] Words morphctl(Words words) const;

  const std::uint16_t port;
  Process process;
  cli::Connection connection;
};

}  // namespace morph::test
