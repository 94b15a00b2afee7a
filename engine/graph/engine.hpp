#pragma once

#include <boost/lockfree/spsc_queue.hpp>

#include <atomic>
#include <cstdint>
#include <vector>

#include "engine/graph/command.hpp"
#include "engine/graph/limiter.hpp"
#include "engine/graph/midi_input.hpp"

namespace morph::graph {

struct Format {
  double sample_rate = 48000;
  std::size_t inputs = 2;
  std::size_t outputs = 2;
};

// Runs the graph, and applies each command at its sample. One thread calls `process`; one other calls the rest.
class Engine {
 public:
  static constexpr std::size_t kQueueSize = 16384;

  explicit Engine(const Format& format);

  // Any number of frames. An input and an output may share their memory. `midi` is in order of time.
  // Audio thread.
  void process(std::span<const float* const> inputs, std::span<float* const> outputs, std::size_t frames,
               std::span<const MidiMessage> midi = {}) noexcept;

  // These come between calls to `process`, on the audio thread. The first ends a share of every node's voices, and
  // the second brings back one of the drones among them. The last lets go of every key, pedal and wheel of MIDI.
  void shed_voices(float share) noexcept;
  void resume_drone() noexcept;
  void fade_in() noexcept;
  void release_midi() noexcept;

  // Only while `process` cannot be called. Every node must then be replaced by one built for that rate.
  void set_sample_rate(double sample_rate) noexcept;

  // Commands land in the order that they were pushed. The audio thread sees all of one push or none of it.
  [[nodiscard]] std::size_t room() const noexcept { return queue_.write_available(); }
  void push(std::span<const Command> commands) noexcept { queue_.push(commands.data(), commands.size()); }

  // As of the end of the last call to `process`.
  [[nodiscard]] std::uint64_t commands_applied() const noexcept { return applied_.load(std::memory_order_acquire); }
  [[nodiscard]] Frame frames_done() const noexcept { return frames_done_.load(std::memory_order_relaxed); }
  [[nodiscard]] int voices() const noexcept { return voices_.load(std::memory_order_relaxed); }
  [[nodiscard]] std::int64_t voices_shed() const noexcept { return voices_shed_.load(std::memory_order_relaxed); }
  [[nodiscard]] bool is_sounding() const noexcept { return sounding_.load(std::memory_order_relaxed); }

  // The frames by which the outputs are late. Any thread.
  [[nodiscard]] Frame latency() const noexcept { return latency_.load(std::memory_order_relaxed); }

  [[nodiscard]] std::span<const PeakMeter> input_meters() const noexcept { return input_meters_; }
  [[nodiscard]] std::span<const PeakMeter> output_meters() const noexcept { return output_meters_; }
  [[nodiscard]] const Format& format() const noexcept { return format_; }

  // For plans and followers to point at.
  [[nodiscard]] const float* input_buffer(std::size_t channel) const noexcept { return inputs_[channel].data(); }
  [[nodiscard]] float* output_buffer(std::size_t channel) noexcept { return outputs_[channel].data(); }

 private:
  void apply_due_commands() noexcept;
  void apply(const Panic& panic) noexcept;
  void apply(const UsePlan& use) noexcept;
  void apply(const UseMidiMap& use) noexcept { midi_.use(*use.map, now_); }
  void apply(const MidiMessage& message) noexcept;
  void apply(const GlideParameter& glide) const noexcept;
  void apply(const MoveParameter& move) const noexcept;
  void apply(const AddToParameter& add) const noexcept { add.slot->add(add.parameter, add.layer, add.mover, now_); }
  void apply(const FollowNotes& follow) const noexcept { follow.slot->follow_notes(follow.key, follow.follower, now_); }
  void apply(const LetSpringBack& let) const noexcept { let.slot->let_spring_back(let.parameter, now_); }
  void apply(const UseWeights& use) const noexcept;
  void apply(const HandleEvent& handle) noexcept;
  void apply(const ReplaceBuild& replace) const noexcept;
  void apply(const ReportOnSlot& ask) const noexcept;
  void finish_panic() noexcept;
  [[nodiscard]] std::size_t next_slice(std::size_t frames_left) const noexcept;
  void run_slice(std::span<const float* const> inputs, std::span<float* const> outputs, std::size_t offset,
                 std::size_t frames) noexcept;
  void publish() noexcept;

  Scratch scratch_{};  // Of the thread that calls `process`.
  Format format_;
  Frame fade_frames_;
  std::vector<Buffer> inputs_;
  std::vector<Buffer> outputs_;
  std::vector<Limiter> limiters_;
  std::vector<PeakMeter> input_meters_;
  std::vector<PeakMeter> output_meters_;
  MidiInput midi_;
  Plan empty_plan_;
  const Plan* plan_ = &empty_plan_;
  Frame now_ = 0;
  std::uint64_t popped_ = 0;
  modulation::Ramp master_{1};
  std::optional<Frame> panic_end_;  // When a panic will have faded the outputs, and can clear every node unheard.

  boost::lockfree::spsc_queue<Command> queue_{kQueueSize};
  std::atomic<std::uint64_t> applied_ = 0;
  std::atomic<Frame> frames_done_ = 0;
  std::atomic<Frame> latency_ = 0;
  std::atomic<int> voices_ = 0;
  std::atomic<std::int64_t> voices_shed_ = 0;
  std::atomic<bool> sounding_ = false;
};

}  // namespace morph::graph
