// What an installation goes through. The tests run a few rounds of each, and the soak many.
#pragma once

#include "tests/live/stage.hpp"

namespace morph::test {

// A looped sine at 440 Hz on both outputs, and an LFO on node "wood". No JACK connections.
[[nodiscard]] Words drone_lines(const TempFolder& folder);

// A long file of noise, whose analysis takes many seconds.
[[nodiscard]] std::string write_noise(const TempFolder& folder, double seconds);

// Sends `count` messages that rebuild the node "t", at a pace that the socket can take.
void send_rebuilds(Morphd& morphd, int count);

// Loads the file as sounds, and adds a player for each, until one is refused. Gives that refusal.
[[nodiscard]] std::string fill_memory(Morphd& morphd, const std::string& file);

// A program that puts MIDI keys down and never lifts them. Returns once the server, which had one voice, has more.
[[nodiscard]] std::unique_ptr<Process> hold_midi_key(Morphd& morphd);

// For a PipeWire of the test's own, and its clients.
[[nodiscard]] Words pipewire_environment(const TempFolder& folder);

// The frequency on morphd:out_1 over a fifth of a second, from its zero crossings; 0 for silence.
[[nodiscard]] double heard_hz(int rate);

[[nodiscard]] bool are_connected(const std::string& port, const std::string& other);

struct Footprint {
  double own_mb = 0;  // Resident, less JACK's shared buffers.
  double jack_mb = 0;
  std::size_t descriptors = 0;
  std::size_t threads = 0;
};

[[nodiscard]] Footprint footprint_of(const Process& process);

// Starts a server that saves two unlike set-ups in turn as the scene "hall", and kills it `delay_seconds` after its
// first save. Returns 0 or 1 for the set-up that a render then finds there whole, and throws if it finds neither.
[[nodiscard]] int kill_while_saving(const TempFolder& state, double delay_seconds);

}  // namespace morph::test
