// Sound cards, keyboards and programs around the server.
#include <jack/jack.h>
#include <catch2/catch.hpp>

#include <csignal>
#include <thread>

#include "tests/live/loudspeaker.hpp"
#include "tests/live/tape.hpp"
#include "tests/live/trials.hpp"

namespace morph::test {

// The latencies are long, so that a busy machine cannot blur them. The benchmarks have the fine figures.
TEST_CASE("a bundle leaves early by JACK's playback latency, as that changes, unless it is told not to") {
  const JackServer jack;
  const TempFolder folder;
  const bool compensates = GENERATE(true, false);
  Morphd morphd({"-c", folder.write("hall.yaml", fmt::format("jack: {{compensate: {}}}", compensates))});
  morphd.say(drone_lines(folder));
  Loudspeaker loudspeaker;
  for (const double latency : {0.4, 0.2}) {
    loudspeaker.set_latency(static_cast<jack_nframes_t>(48000 * latency));
    CHECK(loudspeaker.earliness(morphd, 0.8) == Approx(compensates ? latency : 0).margin(0.09));
  }
}

TEST_CASE("when a MIDI device goes, its keys and pedal come up, and drones play on") {
  const JackServer jack;
  Morphd morphd;
  morphd.say({"/graph/add t tone reed", "/midi/notes all t", "/node/t/note 40 90"});
  {
    const Tape keyboard(std::vector<float>(48000), "morphd:midi_in", "morphd:out_1",
                        {{4800, {0xb0, 64, 127}}, {4801, {0x90, 57, 90}}});
    morphd.wait_for_value("/server/voices", "2");
  }
  morphd.wait_for_value("/server/voices", "1");
  CHECK(morphd.say({"/get /node/t/sustain"}) == Words{"/value /node/t/sustain 0"});
}

TEST_CASE("when JACK restarts with a MIDI key down, the key comes up") {
  std::optional<JackServer> jack(std::in_place);
  Morphd morphd;
  morphd.say({"/graph/add t tone reed", "/midi/notes all t", "/node/t/note 40 90"});
  const std::unique_ptr<Process> keyboard = hold_midi_key(morphd);
  jack->process.stop(SIGKILL);
  jack.emplace();
  morphd.wait_for_value("/server/voices", "1");
  morphd.wait_for_value("/server/jack", "1");
  CHECK(morphd.say({"/get /server/voices"}) == Words{"/value /server/voices 1"});
}

TEST_CASE("a device whose client stops, closes later and comes back is connected again") {
  const JackServer jack;
  const Morphd morphd;
  const auto open_device = [] {
    jack_client_t* const client = jack_client_open("device", JackNoStartServer, nullptr);
    jack_port_register(client, "capture", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput | JackPortIsPhysical, 0);
    jack_set_process_callback(
        client, [](jack_nframes_t, void*) { return 0; }, nullptr);
    jack_activate(client);
    return std::unique_ptr<jack_client_t, int (*)(jack_client_t*)>(client, jack_client_close);
  };
  auto device = open_device();
  REQUIRE(jack_connect(device.get(), "device:capture", "morphd:in_2") == 0);
  static_cast<void>(heard_hz(48000));  // Time for it to be noticed.
  jack_deactivate(device.get());
  std::this_thread::sleep_for(std::chrono::milliseconds(800));
  device.reset();
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  device = open_device();
  CHECK_NOTHROW(wait_until("the connection again", [] { return are_connected("morphd:in_2", "device:capture"); }));
}

}  // namespace morph::test
