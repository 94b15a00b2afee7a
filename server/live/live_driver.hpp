#pragma once

#include <atomic>
#include <memory>
#include <thread>

#include "engine/graph/engine.hpp"
#include "engine/graph/overload_guard.hpp"
#include "server/control/driver.hpp"

namespace morph::server {

// Keeps one engine running in real time, whatever becomes of JACK. While JACK is away, stalled or at another rate, a
// stand-in thread runs the engine unheard, so that commands land, notes end and movers move. Control thread, but where
// a method says otherwise.
class LiveDriver final : public Driver {
 public:
  // One period, as JACK hands it over.
  struct Cycle {
    std::span<const float* const> inputs;
    std::span<float* const> outputs;
    std::size_t frames;
    std::span<const graph::MidiMessage> midi;
    double sample_rate;
    double start_seconds;  // On the steady clock.
    bool is_freewheeling;
  };

  // What is known of the JACK server.
  struct Jack {
    double sample_rate = 0;  // 0 while there is none.
    double load_percent = 0;
    std::size_t playback_frames = 0;  // From our outputs to the loudspeakers.
  };

  // With `compensates`, time tags allow for the latency of the output.
  LiveDriver(const graph::Format& format, bool compensates);

  // Audio thread. Returns whether it has filled the outputs.
  bool play(const Cycle& cycle) noexcept;

  // Any thread.
  void note_jack(const Jack& jack) noexcept;
  void note_period(std::size_t frames) noexcept { period_ = frames; }
  void note_xrun() noexcept { ++xruns_; }

  // Keys that are down may never be heard to come up, so all that MIDI holds is let go.
  void note_midi_lost() noexcept { has_lost_midi_ = true; }

  // JACK's rate, if the engine is not ready to be heard at it.
  [[nodiscard]] std::optional<double> wanted_rate() const noexcept;

  // From the first call on the engine runs unheard at `sample_rate`, and from the second JACK may play it.
  void switch_rate(double sample_rate);
  void finish_switch() noexcept { playable_rate_ = engine_->format().sample_rate; }

  // The engine has not run for some seconds, or a JACK server that is there has not called for as long.
  [[nodiscard]] bool is_stuck() const noexcept;

  // Ends the stand-in. If JACK has been left too, the engine has then run for the last time.
  void stop() { stand_in_ = {}; }

  [[nodiscard]] graph::Engine& engine() noexcept { return *engine_; }

  [[nodiscard]] double now() const override;
  [[nodiscard]] double lookahead() const override;
  [[nodiscard]] double output_latency() const override;
  [[nodiscard]] Frame frame_at(double time) const override;
  [[nodiscard]] Status status() const override;  // Any thread.

 private:
  // The engine is run by whoever has the turn. Nobody waits for it but the control thread.
  [[nodiscard]] bool take_turn() noexcept { return !is_taken_.exchange(true, std::memory_order_acquire); }
  void end_turn() noexcept { is_taken_.store(false, std::memory_order_release); }

  [[nodiscard]] bool has_jack_stalled() const noexcept;
  [[nodiscard]] bool does_jack_play() const noexcept;
  void mark_time(double start_seconds) noexcept;
  void stand_in(const std::stop_token& stop);

  std::unique_ptr<graph::Engine> engine_;
  bool compensates_;
  graph::OverloadGuard guard_;  // These two go with the turn.
  bool was_unheard_ = false;

  std::atomic<bool> is_taken_ = false;
  std::atomic<double> playable_rate_;
  std::atomic<double> jack_rate_ = 0;
  std::atomic<std::size_t> period_ = 0;
  std::atomic<std::size_t> playback_frames_ = 0;
  std::atomic<bool> has_lost_midi_ = false;
  std::atomic<double> load_percent_ = 0;
  std::atomic<std::int64_t> xruns_ = 0;
  std::atomic<double> jack_called_at_ = 0;
  std::atomic<double> engine_ran_at_;

  // The time at which frame 0 would have been, had the engine always run at its nominal rate. JACK's own delay-locked
  // loop smooths it, and every cycle renews it, so neither drift nor an xrun adds up.
  std::atomic<double> origin_seconds_;

  std::jthread stand_in_;
};

}  // namespace morph::server
