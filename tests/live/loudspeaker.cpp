#include "tests/live/loudspeaker.hpp"

#include <jack/jack.h>

#include <algorithm>
#include <thread>

namespace morph::test {

Loudspeaker::Loudspeaker()
    : client_(jack_client_open("card", JackNoStartServer, nullptr)),
      port_(jack_port_register(client_, "in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput | JackPortIsTerminal, 0)) {
  const JackProcessCallback on_process = [](jack_nframes_t frames, void* self) {
    static_cast<Loudspeaker*>(self)->process(frames);
    return 0;
  };
  jack_set_process_callback(client_, on_process, this);
  // Without a callback, libjack would work the latency out from outputs that this client does not have.
  jack_set_latency_callback(
      client_, [](jack_latency_callback_mode_t, void*) {}, nullptr);
  jack_activate(client_);
  jack_connect(client_, "morphd:out_1", jack_port_name(port_));
}

Loudspeaker::~Loudspeaker() { jack_client_close(client_); }

jack_nframes_t Loudspeaker::latency_of(const char* port) const {
  jack_latency_range_t range{};
  jack_port_get_latency_range(jack_port_by_name(client_, port), JackPlaybackLatency, &range);
  return range.max;
}

void Loudspeaker::set_latency(jack_nframes_t frames) {
  jack_latency_range_t range{frames, frames};
  jack_port_set_latency_range(port_, JackPlaybackLatency, &range);
  wait_until("JACK to pass the latency on", [&] {
    jack_recompute_total_latencies(client_);
    return latency_of("morphd:out_1") == frames;
  });
}

double Loudspeaker::card_latency() const {
  return static_cast<double>(latency_of("system:playback_1")) / jack_get_sample_rate(client_);
}

double Loudspeaker::earliness(Morphd& morphd, double lead) {
  morphd.say({"/node/drone/gain -120 0"});
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  sounded_at_ = 0;
  const double due = static_cast<double>(jack_get_time()) * 1e-6 + lead;
  morphd.connection.send({protocol::TimeTag::from_unix(unix_now() + lead), {{"/node/drone/gain", {0.0, 0.0}}}});
  wait_until("the sound", [this] { return sounded_at_ > 0; });
  return due - sounded_at_;
}

void Loudspeaker::process(jack_nframes_t frames) {
  const std::span samples(static_cast<const float*>(jack_port_get_buffer(port_, frames)), frames);
  const auto first = std::ranges::find_if(samples, [](float sample) { return sample != 0; });
  if (first == samples.end() || sounded_at_ > 0) return;
  const auto frame = jack_last_frame_time(client_) + static_cast<jack_nframes_t>(first - samples.begin());
  sounded_at_ = static_cast<double>(jack_frames_to_time(client_, frame)) * 1e-6;
}

}  // namespace morph::test
