#include "tests/live/stage.hpp"

#include <jack/jack.h>
#include <netinet/in.h>
#include <unistd.h>

#include <cstdlib>

#include "protocol/score.hpp"

namespace morph::test {
namespace {

Words jackd_command(int period, int rate) {
  const std::string name = JackServer::use_name();
  // In synchronous mode it waits for a slow client, so a busy machine delays the sound and loses none of it.
  return {"jackd", "-n",    name, "--no-realtime",      "--sync", "--timeout",           "5000",
          "-d",    "dummy", "-r", std::to_string(rate), "-p",     std::to_string(period)};
}

Words morphd_command(Words command, const Words& options, std::uint16_t port) {
  command.insert(command.end(), {program("morphd"), "--port", std::to_string(port)});
  command.insert(command.end(), options.begin(), options.end());
  return command;
}

// Binds `port` of loopback, or any if it is 0, and lets go of it. Gives the port, or 0 if it is taken.
int try_port(int type, int port) {
  sockaddr_in address{
      .sin_family = AF_INET, .sin_port = htons(static_cast<std::uint16_t>(port)), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  const int probe = socket(AF_INET, type, 0);
  const bool found = bind(probe, reinterpret_cast<sockaddr*>(&address), size) == 0 &&
                     getsockname(probe, reinterpret_cast<sockaddr*>(&address), &size) == 0;
  close(probe);
  return found ? ntohs(address.sin_port) : 0;
}

}  // namespace

// JACK has eight slots for servers, and one that is killed keeps its slot until its name is used again. So each build
// folder has one name.
std::string JackServer::use_name() {
  std::string name = fmt::format("morph-test-{:04x}", std::hash<std::string>()(MORPH_BINARY_DIR) & 0xffff);
  setenv("JACK_DEFAULT_SERVER", name.c_str(), 1);
  setenv("JACK_NO_START_SERVER", "1", 1);
  return name;
}

JackServer::JackServer(int period, int rate) : process(jackd_command(period, rate)) {
  jack_set_error_function([](const char*) {});
  wait_until("jackd to start", [this] {
    if (process.has_ended()) throw std::runtime_error("jackd did not start: " + process.errors());
    jack_client_t* const probe = jack_client_open("probe", JackNoStartServer, nullptr);
    return probe != nullptr && jack_client_close(probe) == 0;
  });
}

std::uint16_t free_port() {
  for (int attempt = 0; attempt < 100; ++attempt) {
    const int port = try_port(SOCK_DGRAM, 0);
    if (port > 0 && port < 65535 && try_port(SOCK_STREAM, port) > 0 && try_port(SOCK_STREAM, port + 1) > 0) {
      return static_cast<std::uint16_t>(port);
    }
  }
  throw std::runtime_error("there is no free port on loopback");
}

Morphd::Morphd(const Words& options, const Words& environment, const Words& launcher, std::uint16_t osc_port)
    : port(osc_port), process(morphd_command(launcher, options, port), environment), connection({"127.0.0.1", port}) {
  wait_until("morphd to start", [this] {
    if (process.has_ended()) throw std::runtime_error("morphd did not start: " + process.errors());
    return process.errors().find("ready: ") != std::string::npos;
  });
}

void Morphd::send(const std::string& line) {
  connection.send(protocol::parse_score_line("0 " + line, 1).value().message);
}

Words Morphd::say(const Words& lines) {
  for (const std::string& line : lines) send(line);
  Words replies;
  connection.sync([&](const protocol::Message& reply) { replies.push_back(protocol::to_text(reply)); });
  return replies;
}

void Morphd::wait_for_log(const std::string& text) const {
  wait_until("the log to say " + text, [&] { return process.errors().find(text) != std::string::npos; });
}

void Morphd::wait_for_value(const std::string& address, const std::string& value) {
  wait_until(address + " to be " + value,
             [&] { return say({"/get " + address}) == Words{fmt::format("/value {} {}", address, value)}; });
}

Words Morphd::morphctl(Words words) const {
  words.insert(words.begin(), program("morphctl"));
  words.insert(words.end(), {"--port", std::to_string(port)});
  return words;
}

}  // namespace morph::test
