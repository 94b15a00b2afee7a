#pragma once

#include <jack/types.h>

#include <atomic>

#include "tests/live/stage.hpp"

namespace morph::test {

// A JACK client on morphd:out_1 that stands in for a sound card. It notes when the sound of `drone_lines` starts.
class Loudspeaker {
 public:
  Loudspeaker();
  ~Loudspeaker();
  Loudspeaker(const Loudspeaker&) = delete;
  Loudspeaker& operator=(const Loudspeaker&) = delete;

  // Gives its port a playback latency, and waits until JACK has passed that on.
  void set_latency(jack_nframes_t frames);

  // That of the dummy driver's own port, in seconds.
  [[nodiscard]] double card_latency() const;

  // By how many seconds a bundle that is sent with that lead reaches the port before its time.
  [[nodiscard]] double earliness(Morphd& morphd, double lead);

 private:
  [[nodiscard]] jack_nframes_t latency_of(const char* port) const;
  void process(jack_nframes_t frames);

  jack_client_t* client_;
  jack_port_t* port_;
  std::atomic<double> sounded_at_ = 0;
};

}  // namespace morph::test
