#pragma once

#include <jack/types.h>

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "server/live/live_driver.hpp"
#include "server/live/patchbay.hpp"
#include "server/setup/config.hpp"

namespace morph::server {

struct NoJackServer : Error {
  using Error::Error;
};

// One stay on one JACK server. Any method may wait for that server, so they all belong to the JackSupervisor's thread.
class JackClient {
 public:
  // Joins the running server, and never starts one. Throws NoJackServer, or another Error that says what to do.
  JackClient(const JackSettings& settings, LiveDriver& driver);
  ~JackClient();
  JackClient(const JackClient&) = delete;
  JackClient& operator=(const JackClient&) = delete;

  [[nodiscard]] bool is_lost() const noexcept { return is_lost_; }
  [[nodiscard]] std::string name() const;
  [[nodiscard]] LiveDriver::Jack state() const;

  // Whether any port or connection has come or gone since the last call.
  [[nodiscard]] bool take_news() noexcept { return has_news_.exchange(false); }

  // Tells JACK if the engine's latency has changed since the last call.
  void follow_latency();

  [[nodiscard]] JackGraph graph();
  bool connect(const Cable& cable);

 private:
  struct PortNotice {
    jack_port_id_t port;
    bool is_registered;
  };

  jack_port_t* add_port(const std::string& name, const char* type, unsigned long direction);
  void set_callbacks();
  void pass_on_latency(jack_latency_callback_mode_t mode) noexcept;
  [[nodiscard]] bool process(jack_nframes_t frames) noexcept;
  [[nodiscard]] std::span<const graph::MidiMessage> read_midi(jack_nframes_t frames) noexcept;

  LiveDriver& driver_;
  std::unique_ptr<jack_client_t, int (*)(jack_client_t*)> client_;
  std::map<std::string, jack_port_t*> ports_;
  std::vector<jack_port_t*> input_ports_;
  std::vector<jack_port_t*> output_ports_;
  jack_port_t* midi_port_ = nullptr;
  std::vector<graph::MidiMessage> midi_;
  std::vector<const float*> inputs_;
  std::vector<float*> outputs_;
  std::vector<float> copies_;  // What those two point into.

  // The ports of clients that have stopped and not yet closed. JACK has said that they are gone, and still lists them.
  std::set<jack_port_id_t> stopped_;

  // With no lock, since JACK 1 makes every callback on the audio thread.
  boost::lockfree::spsc_queue<PortNotice> notices_{4096};
  std::atomic<bool> has_news_ = true;
  std::atomic<jack_nframes_t> rate_;
  std::atomic<jack_nframes_t> latency_ = 0;  // As JACK is told it.
  std::atomic<bool> is_freewheeling_ = false;
  std::atomic<bool> is_lost_ = false;
  std::atomic<bool> is_leaving_ = false;
  std::atomic<bool> is_in_cycle_ = false;
};

}  // namespace morph::server
