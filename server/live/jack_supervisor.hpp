#pragma once

#include <atomic>
#include <future>
#include <string>
#include <thread>

#include "server/live/jack_client.hpp"

namespace morph::server {

// Keeps the driver joined to JACK: waits for a server, leaves one that has died, and makes the ports' connections
// again. That runs on a thread of its own, since libjack waits for ever on a server that hangs. Control thread.
class JackSupervisor {
 public:
  // Returns once it has tried to join. Throws Error if a server is there but refuses the settings.
  JackSupervisor(JackSettings settings, LiveDriver& driver);
  ~JackSupervisor() { leave(); }
  JackSupervisor(const JackSupervisor&) = delete;
  JackSupervisor& operator=(const JackSupervisor&) = delete;

  // When this returns, JACK has run the engine for the last time. If the server hangs, it ends the program instead.
  void leave();

  // The name that the first try gave the client, or else the one that it will ask for.
  [[nodiscard]] const std::string& name() const noexcept { return name_; }

  // libjack has not returned for a long time.
  [[nodiscard]] bool is_stuck() const noexcept;

 private:
  void keep(const std::stop_token& stop);
  void stay(JackClient& client, const std::stop_token& stop);
  void end_first_try(const std::string& name);
  void rest(double seconds);

  JackSettings settings_;  // These three belong to its own thread.
  Patchbay patchbay_;
  std::optional<std::promise<std::string>> first_try_{std::in_place};

  LiveDriver& driver_;
  std::string name_;
  std::atomic<double> alive_at_;
  std::promise<void> ended_;
  std::jthread thread_;
};

}  // namespace morph::server
