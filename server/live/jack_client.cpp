#include "server/live/jack_client.hpp"

#include <jack/jack.h>
#include <jack/midiport.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

#include "engine/base/words.hpp"
#include "server/live/clocks.hpp"

namespace morph::server {
namespace {

// More than fit in one of JACK's MIDI buffers.
constexpr std::size_t kMaxMidiPerCycle = 4096;

double jack_seconds() { return static_cast<double>(jack_get_time()) * 1e-6; }

jack_client_t* open_client(const std::optional<std::string>& name) {
  // libjack prints from any thread, the audio thread too. What matters of it comes back as a status or a callback.
  jack_set_error_function([](const char*) {});
  jack_set_info_function([](const char*) {});

  const std::string wanted = name.value_or("morphd");
  const auto longest = static_cast<std::size_t>(jack_client_name_size() - 2);
  if (wanted.empty() || wanted.size() > longest || wanted.find(':') != std::string::npos) {
    throw Error(ErrorCode::kBadArgument, "{} cannot name a JACK client: that takes 1 to {} bytes and no colon",
                in_quotes(wanted), longest);
  }
  jack_status_t status{};
  jack_client_t* const client = jack_client_open(wanted.c_str(), JackNoStartServer, &status);
  if (client == nullptr) {
    const char* const server = std::getenv("JACK_DEFAULT_SERVER");
    throw NoJackServer(
        ErrorCode::kNotFound,
        "no JACK server{} answers for this user. Start one with \"jackd -d alsa\", or with \"jackd -d dummy\" "
        "if there is no sound card; under PipeWire, run \"pw-jack morphd\"",
        server != nullptr ? " named " + in_quotes(server) : "");
  }
  if (name && (status & JackNameNotUnique) != 0) {
    jack_client_close(client);
    throw Error(ErrorCode::kBadArgument, "another JACK client is called {}; stop it, or choose another --name",
                in_quotes(wanted));
  }
  return client;
}

// Takes a list of port names that libjack has made.
std::vector<std::string> take_names(const char** list) {
  const std::unique_ptr<const char*, void (*)(void*)> owner(list, jack_free);
  std::vector<std::string> names;
  for (; list != nullptr && *list != nullptr; ++list) names.emplace_back(*list);
  return names;
}

JackGraph::Port::Kind kind_of(const jack_port_t* port) {
  using Kind = JackGraph::Port::Kind;
  const bool is_source = (jack_port_flags(port) & JackPortIsOutput) != 0;
  const char* const type = jack_port_type(port);
  if (type == nullptr) return Kind::kOther;
  if (std::string_view(type) == JACK_DEFAULT_AUDIO_TYPE) return is_source ? Kind::kAudioSource : Kind::kAudioSink;
  return is_source && std::string_view(type) == JACK_DEFAULT_MIDI_TYPE ? Kind::kMidiSource : Kind::kOther;
}

constexpr std::size_t kLongestCopy = 8192;  // In frames: JACK's longest period, and PipeWire's usual limit.

float* buffer_of(jack_port_t* port, jack_nframes_t frames) noexcept {
  return static_cast<float*>(jack_port_get_buffer(port, frames));
}

}  // namespace

JackClient::JackClient(const JackSettings& settings, LiveDriver& driver)
    : driver_(driver),
      client_(open_client(settings.name), jack_client_close),
      midi_(kMaxMidiPerCycle),
      inputs_(settings.inputs),
      outputs_(settings.outputs),
      copies_((settings.inputs + settings.outputs) * kLongestCopy),
      rate_(jack_get_sample_rate(client_.get())) {
  driver_.note_period(jack_get_buffer_size(client_.get()));
  for (std::size_t n = 1; n <= settings.inputs; ++n) {
    input_ports_.push_back(add_port(fmt::format("in_{}", n), JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput));
  }
  for (std::size_t n = 1; n <= settings.outputs; ++n) {
    output_ports_.push_back(add_port(fmt::format("out_{}", n), JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput));
  }
  midi_port_ = add_port("midi_in", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput);
  set_callbacks();
  if (jack_activate(client_.get()) != 0) {
    client_.reset();  // Before the members that its callbacks use.
    throw NoJackServer(ErrorCode::kDenied, "JACK would not run the client; see its log");
  }
}

// libjack ends its audio thread with pthread_cancel, which must not find it inside the engine.
JackClient::~JackClient() {
  is_leaving_ = true;
  while (is_in_cycle_) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  client_.reset();
}

jack_port_t* JackClient::add_port(const std::string& name, const char* type, unsigned long direction) {
  jack_port_t* const port = jack_port_register(client_.get(), name.c_str(), type, direction, 0);
  if (port == nullptr) {
    throw Error(ErrorCode::kLimit, "JACK has no room for the port {}; start jackd with a larger --port-max", name);
  }
  return ports_[name] = port;
}

void JackClient::set_callbacks() {
  static constexpr auto kSelf = [](void* self) -> JackClient& { return *static_cast<JackClient*>(self); };
  const JackProcessCallback on_process = [](jack_nframes_t frames, void* self) {
    JackClient& client = kSelf(self);
    client.is_in_cycle_ = true;
    if (client.is_leaving_ || !client.process(frames)) {
      for (jack_port_t* port : client.output_ports_) {
        std::fill_n(buffer_of(port, frames), frames, 0.0F);
      }
    }
    client.is_in_cycle_ = false;
    return 0;
  };
  const JackBufferSizeCallback on_period = [](jack_nframes_t frames, void* self) {
    kSelf(self).driver_.note_period(frames);
    return 0;
  };
  const JackSampleRateCallback on_rate = [](jack_nframes_t rate, void* self) {
    kSelf(self).rate_ = rate;
    return 0;
  };
  const JackXRunCallback on_xrun = [](void* self) {
    kSelf(self).driver_.note_xrun();
    return 0;
  };
  const JackPortRegistrationCallback on_port = [](jack_port_id_t port, int is_registered, void* self) {
    kSelf(self).notices_.push({port, is_registered != 0});
    kSelf(self).has_news_ = true;
  };
  jack_client_t* const client = client_.get();
  jack_set_process_callback(client, on_process, this);
  jack_set_buffer_size_callback(client, on_period, this);
  jack_set_sample_rate_callback(client, on_rate, this);
  jack_set_xrun_callback(client, on_xrun, this);
  jack_set_port_registration_callback(client, on_port, this);
  const JackPortConnectCallback on_cable = [](jack_port_id_t from, jack_port_id_t to, int is_made, void* self) {
    JackClient& ours = kSelf(self);
    const auto is_midi_in = [&](jack_port_id_t id) {
      return jack_port_by_id(ours.client_.get(), id) == ours.midi_port_;
    };
    if (is_made == 0 && !ours.is_leaving_ && (is_midi_in(to) || is_midi_in(from))) ours.driver_.note_midi_lost();
    ours.has_news_ = true;
  };
  const JackFreewheelCallback on_freewheel = [](int starts, void* self) { kSelf(self).is_freewheeling_ = starts != 0; };
  const JackLatencyCallback on_latency = [](jack_latency_callback_mode_t mode, void* self) {
    kSelf(self).pass_on_latency(mode);
  };
  jack_set_latency_callback(client, on_latency, this);
  jack_set_port_connect_callback(client, on_cable, this);
  jack_set_freewheel_callback(client, on_freewheel, this);

  // JACK calls the second if there is one, and PipeWire only the first.
  const JackShutdownCallback on_shutdown = [](void* self) { kSelf(self).is_lost_ = true; };
  const JackInfoShutdownCallback on_info_shutdown = [](jack_status_t, const char*, void* self) {
    kSelf(self).is_lost_ = true;
  };
  jack_on_shutdown(client, on_shutdown, this);
  jack_on_info_shutdown(client, on_info_shutdown, this);
}

// Capture latency flows from our inputs to our outputs, and playback latency the other way. Any input may reach any
// output, and every path through the engine is equally late.
void JackClient::pass_on_latency(jack_latency_callback_mode_t mode) noexcept {
  const auto is_upstream = [&](const jack_port_t* port) {
    return ((jack_port_flags(port) & JackPortIsInput) != 0) == (mode == JackCaptureLatency);
  };
  std::optional<jack_latency_range_t> widest;
  for (const auto& [name, port] : ports_) {
    if (!is_upstream(port) || jack_port_connected(port) == 0) continue;
    jack_latency_range_t range{};
    jack_port_get_latency_range(port, mode, &range);
    widest = {std::min(widest.value_or(range).min, range.min), std::max(widest.value_or(range).max, range.max)};
  }
  jack_latency_range_t passed = widest.value_or(jack_latency_range_t{});
  const jack_nframes_t own = latency_;
  passed = {passed.min + own, passed.max + own};
  for (const auto& [name, port] : ports_) {
    if (!is_upstream(port)) jack_port_set_latency_range(port, mode, &passed);
  }
}

void JackClient::follow_latency() {
  const auto latency = static_cast<jack_nframes_t>(driver_.engine().latency());
  if (latency_.exchange(latency) != latency) jack_recompute_total_latencies(client_.get());
}

bool JackClient::process(jack_nframes_t frames) noexcept {
  jack_nframes_t first_frame = 0;
  jack_time_t start_usecs = 0;
  jack_time_t next_usecs = 0;
  float period_usecs = 0;
  const bool has_times =
      jack_get_cycle_times(client_.get(), &first_frame, &start_usecs, &next_usecs, &period_usecs) == 0;
  const double start =
      has_times ? static_cast<double>(start_usecs) * 1e-6 - offset_from_steady(jack_seconds) : steady_seconds();

  // When its rate changes, PipeWire 0.3 unmaps the ports' buffers without waiting for this callback. The engine works
  // on copies, so that they are held for a moment and not for the whole cycle.
  const bool uses_copies = frames <= kLongestCopy;
  const auto copy_for = [this](std::size_t channel) { return &copies_[channel * kLongestCopy]; };
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    const float* const buffer = buffer_of(input_ports_[i], frames);
    if (uses_copies) std::copy_n(buffer, frames, copy_for(i));
    inputs_[i] = uses_copies ? copy_for(i) : buffer;
  }
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    outputs_[i] = uses_copies ? copy_for(inputs_.size() + i) : buffer_of(output_ports_[i], frames);
  }
  const bool has_played =
      driver_.play({inputs_, outputs_, frames, read_midi(frames), static_cast<double>(rate_), start, is_freewheeling_});
  for (std::size_t i = 0; i < outputs_.size() && has_played && uses_copies; ++i) {
    std::copy_n(outputs_[i], frames, buffer_of(output_ports_[i], frames));
  }
  return has_played;
}

// JACK gives whole messages, with no running status, in order of time. Only channel messages are kept.
std::span<const graph::MidiMessage> JackClient::read_midi(jack_nframes_t frames) noexcept {
  void* const buffer = jack_port_get_buffer(midi_port_, frames);
  const std::uint32_t events = jack_midi_get_event_count(buffer);
  std::size_t count = 0;
  for (std::uint32_t index = 0; index < events && count < midi_.size(); ++index) {
    jack_midi_event_t event;
    if (jack_midi_event_get(&event, buffer, index) != 0 || event.size < 2) continue;
    const std::uint8_t status = event.buffer[0];
    const std::size_t size = status >= 0xc0 && status < 0xe0 ? 2 : 3;
    if (status < 0x80 || status >= 0xf0 || event.size != size) continue;
    midi_[count] = {std::min(event.time, frames - 1), {}};
    std::copy_n(event.buffer, size, midi_[count++].bytes.begin());
  }
  return std::span(midi_).first(count);
}

std::string JackClient::name() const { return jack_get_client_name(client_.get()); }

LiveDriver::Jack JackClient::state() const {
  jack_nframes_t playback = 0;
  for (jack_port_t* port : output_ports_) {
    jack_latency_range_t range{};
    if (jack_port_connected(port) > 0) jack_port_get_latency_range(port, JackPlaybackLatency, &range);
    playback = std::max(playback, range.max);
  }
  return {static_cast<double>(rate_), jack_cpu_load(client_.get()), playback};
}

JackGraph JackClient::graph() {
  jack_client_t* const client = client_.get();
  std::set<const jack_port_t*> newcomers;
  notices_.consume_all([&](const PortNotice& notice) {
    if (notice.is_registered) {
      newcomers.insert(jack_port_by_id(client, notice.port));
      stopped_.erase(notice.port);
    } else {
      stopped_.insert(notice.port);
    }
  });
  std::map<const jack_port_t*, jack_port_id_t> stopped;
  for (const jack_port_id_t id : std::exchange(stopped_, {})) stopped[jack_port_by_id(client, id)] = id;

  JackGraph graph;
  for (const auto& [name, port] : ports_) {
    for (std::string& peer : take_names(jack_port_get_all_connections(client, port))) {
      graph.cables.insert({name, std::move(peer)});
    }
  }
  for (std::string& name : take_names(jack_get_ports(client, nullptr, nullptr, 0))) {
    const jack_port_t* const port = jack_port_by_name(client, name.c_str());
    if (port == nullptr) continue;
    if (const auto entry = stopped.find(port); entry != stopped.end()) {
      stopped_.insert(entry->second);
      continue;
    }
    graph.ports.push_back({.name = std::move(name),
                           .kind = kind_of(port),
                           .is_device = (jack_port_flags(port) & JackPortIsPhysical) != 0,
                           .is_connected = !take_names(jack_port_get_all_connections(client, port)).empty(),
                           .is_new = newcomers.contains(port)});
  }
  return graph;
}

bool JackClient::connect(const Cable& cable) {
  const jack_port_t* const port = ports_.at(cable.ours);
  const char* source = jack_port_name(port);
  const char* sink = cable.theirs.c_str();
  if ((jack_port_flags(port) & JackPortIsInput) != 0) std::swap(source, sink);
  return jack_connect(client_.get(), source, sink) == 0;
}

}  // namespace morph::server
