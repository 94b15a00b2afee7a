#pragma once

#include <array>
#include <atomic>
#include <bitset>
#include <map>
#include <optional>
#include <vector>

#include "engine/graph/held_notes.hpp"
#include "engine/graph/meter.hpp"
#include "engine/graph/output_panner.hpp"
#include "engine/modulation/parameter.hpp"

namespace morph::graph {

// Working memory for running slots. Each thread that runs them has its own, and nothing in it outlasts one slot's turn.
struct Scratch {
  std::array<Buffer, node::kMaxParameters> parameters;
  std::array<Buffer, node::kMaxChannels> spare;
  std::array<modulation::Signal, node::kMaxParameters> signals;
};

// One for each source of a chain, summing to 1.
using Weights = std::vector<float>;

using NoteFollowerList = std::array<std::optional<node::NoteFollower>, node::kMaxNoteKeys>;  // By note key.

// A node's place in the graph. It has what lasts while the node is built and rebuilt: its parameters, its buffers, the
// notes that are held and the weights that apply. Builds, movers and Weights stay with the control thread, which keeps
// them alive. Made on the control thread; audio thread from then on, but where a method says otherwise.
class Slot {
 public:
  // What is playing, which only the audio thread knows. A pedal or wheel that MIDI holds is reported at rest.
  struct Report {
    explicit Report(const Slot& slot);  // Control thread. It takes all the memory that `report` needs.

    std::vector<modulation::Parameter::Report> parameters;
    Weights weights;  // Empty while alpha is in force.
    NoteFollowerList followers;
    std::vector<NoteEvent> drones;
  };

  Slot(const node::NodeType& type, std::span<const float> values, Build& first, double sample_rate);

  // Control thread, before `next` is sent to replace the present build: gives it its buffers.
  void attach(Build& next);

  // Control thread. The layout is that of the newest build. A buffer stays where it is for the slot's life, and is
  // silent once no build has that channel.
  [[nodiscard]] const node::Layout& layout() const noexcept { return layout_; }
  [[nodiscard]] float* input(std::size_t which = 0, std::size_t channel = 0);
  [[nodiscard]] const float* output(std::size_t channel) const { return outputs_.at(channel).data(); }

  // For a follower: all the channels of the output and of the first input, however many the present build has.
  [[nodiscard]] const std::span<float* const>& all_outputs() const noexcept { return all_outputs_; }
  [[nodiscard]] const std::span<float* const>& first_input() const noexcept { return first_input_; }

  // With no `length` it takes the usual time, or none if the slot has yet to run, since nothing could click.
  void glide(std::size_t parameter, float target, std::optional<Frame> length, modulation::Curve curve,
             Frame now) noexcept;
  void move(std::size_t parameter, modulation::Mover& mover, Frame now, Frame head_start = 0) noexcept;
  void hold(std::size_t parameter) noexcept { parameters_[parameter].hold(); }

  // Adds a mover to whatever sets the parameter, or with none, ends the one on that layer.
  void add(std::size_t parameter, std::size_t layer, modulation::Mover* mover, Frame now) noexcept;

  // Gives each note its own value of a key, or with no follower, ends that. One that stands in for a parameter also
  // ends when that is set or moved.
  void follow_notes(std::size_t key, const std::optional<node::NoteFollower>& follower, Frame now) noexcept;

  // The value that was just set came from a MIDI pedal or wheel, which would spring back if it were let go. The second
  // does that, unless something else has set the parameter since.
  void note_held_by_midi(std::size_t parameter) noexcept { held_by_midi_[parameter] = true; }
  void let_spring_back(std::size_t parameter, Frame now) noexcept;

  void use_weights(const Weights& weights, bool at_once, Frame now) noexcept;
  void handle(const NoteEvent& event, Frame now) noexcept;
  void set_sostenuto(bool is_down, Frame now) noexcept;
  void replace(Build& next, Frame now) noexcept;

  // Fades out every note and its tail within a few milliseconds.
  void silence_notes() noexcept;

  // Ends every note and tail at once, and lets what MIDI holds spring back.
  void panic(Frame now) noexcept;

  // As if every MIDI key, pedal and wheel had been let go.
  void release_midi(Frame now) noexcept;

  // Under overload: ends that share of its voices, and one at least. Returns how many that is.
  int shed_voices(float share, Frame now) noexcept;

  // Brings back one drone that was shed. Returns whether it did.
  bool resume_drone() noexcept { return notes_.resume_one(*current_); }

  // For each slice: the first before anything is added to its inputs, and the second to fill its outputs.
  void clear_inputs(std::size_t frames) noexcept;
  void process(Frame start, std::size_t frames, Scratch& scratch) noexcept;

  [[nodiscard]] bool has_run() const noexcept { return has_run_; }
  [[nodiscard]] bool is_sounding() const noexcept { return !leaving_.empty() || current_->node->is_sounding(); }
  [[nodiscard]] int voices() const noexcept;
  void report(Frame now, Report& report) const noexcept;

  // Any thread.
  [[nodiscard]] const node::NodeType& type() const noexcept { return type_; }
  [[nodiscard]] const node::ParameterMap& map() const noexcept { return map_; }
  [[nodiscard]] float value(std::size_t parameter) const noexcept { return parameters_[parameter].value(); }

  // Null while alpha is in force. Control thread.
  [[nodiscard]] const Weights* weights() const noexcept { return weights_.load(std::memory_order_acquire); }

  // How often the node has been reset for putting out a sample that was not finite. Any thread.
  [[nodiscard]] unsigned faults() const noexcept { return faults_.load(std::memory_order_relaxed); }

  // The first is of the loudest output, and the second of their mean.
  [[nodiscard]] const PeakMeter& meter() const noexcept { return meter_; }
  [[nodiscard]] Scope& scope() noexcept { return scope_; }

 private:
  [[nodiscard]] HeldNotes::Switches switches() const noexcept;
  [[nodiscard]] Playing playing(Frame now) const noexcept;
  [[nodiscard]] float value_of(node::Role role) const noexcept;
  void make_current(Build& build) noexcept;
  void note_set(std::size_t parameter, Frame now, Frame length) noexcept;
  void thin_out_leaving(Frame now, Frame fade) noexcept;
  void let_go(std::size_t index) noexcept;
  void reset() noexcept;
  void apply_gain(const modulation::Signal& gain_db, std::size_t frames) noexcept;

  const node::NodeType& type_;
  std::vector<modulation::Parameter> parameters_;
  node::ParameterMap map_;
  node::NoteFollowers followers_;
  double sample_rate_;
  Frame fade_frames_;
  Frame glide_frames_;
  Build* current_ = nullptr;
  std::span<float* const> all_outputs_, first_input_;  // Of that one.
  std::vector<Build*> leaving_;                        // Builds that were replaced and still sound, oldest first.
  bool has_run_ = false;
  OutputPanner panner_;
  PeakMeter meter_;
  Scope scope_;
  HeldNotes notes_;
  std::bitset<node::kMaxParameters> held_by_midi_;
  std::atomic<const Weights*> weights_ = nullptr;
  std::atomic<unsigned> faults_ = 0;

  // The control thread's. The audio thread reaches the buffers through the builds.
  node::Layout layout_;
  std::map<std::pair<std::size_t, std::size_t>, Buffer> inputs_;  // By input and channel.
  std::map<std::size_t, Buffer> outputs_;
};

}  // namespace morph::graph
