#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "engine/graph/meter.hpp"
#include "engine/modulation/parameter.hpp"
#include "engine/node/node_type.hpp"

namespace morph::graph {

struct alignas(64) Buffer : std::array<float, kMaxSlice> {};

// Working memory that all slots share, since they run one at a time.
struct Scratch {
  std::array<Buffer, node::kMaxParameters> parameters;
  Buffer input;
  std::array<Buffer, node::kMaxNodeOutputs> outputs;
};

// One build of a node, for one chain of models. Made on a loader.
struct Build {
  Build(const node::NodeType& type, const node::Recipe& recipe)
      : node(type.make_node(recipe)), chain(recipe.positions) {}
  Build(std::unique_ptr<node::Node> made, std::vector<float> positions)
      : node(std::move(made)), chain(std::move(positions)) {}

  std::unique_ptr<node::Node> node;
  node::Chain chain;
  modulation::Ramp feed{1};   // Its share of the slot's input.
  modulation::Ramp level{1};  // Falls only if it has to make way before it has rung out.

  // Set by the audio thread when it will never touch this instance again.
  std::atomic<bool> finished = false;
};

// A place in the graph: the parameters and buffers that last while the node in it is built and rebuilt. It owns neither
// instances nor movers. Made on the control thread; audio thread from then on, but where a method says otherwise.
class Slot {
 public:
  // What only the audio thread knows, since movers end and MIDI acts there.
  struct Report {
    std::array<modulation::Parameter::Report, node::kMaxParameters> parameters;
    bool uses_weights = false;
    bool is_sounding = false;
  };

  Slot(const node::NodeType& type, std::span<const float> values, Build& first, double sample_rate);

  // With no `length` it takes the usual time, or none if the slot has yet to run, since nothing could click.
  void glide(std::size_t parameter, float target, std::optional<Frame> length, modulation::Curve curve,
             Frame now) noexcept;
  void move(std::size_t parameter, modulation::Mover& mover, Frame now, Frame head_start = 0) noexcept;
  void hold(std::size_t parameter) noexcept { parameters_[parameter].hold(); }
  void use_weights(std::span<const float> weights, bool at_once, Frame now) noexcept;
  void handle(const node::Event& event) noexcept;
  void replace(Build& next, Frame now) noexcept;
  void reset() noexcept;

  // Asks for that share of its voices to end, and for one at least. Returns how many that is.
  int shed_voices(float share) noexcept;

  // Runs one slice, from `input()` to `output(n)`.
  void process(Frame start, std::size_t frames, Scratch& scratch) noexcept;

  [[nodiscard]] bool has_run() const noexcept { return has_run_; }
  [[nodiscard]] bool is_sounding() const noexcept;
  [[nodiscard]] int voices() const noexcept;
  [[nodiscard]] Report report(Frame now) const noexcept;

  // Any thread. The buffers stay where they are for the slot's life.
  [[nodiscard]] float* input() noexcept { return input_.data(); }
  [[nodiscard]] const float* output(std::size_t channel) const noexcept { return outputs_[channel].data(); }
  [[nodiscard]] float value(std::size_t parameter) const noexcept { return parameters_[parameter].value(); }

  // How often the node has been reset for putting out a sample that was not finite. Any thread.
  [[nodiscard]] unsigned faults() const noexcept { return faults_.load(std::memory_order_relaxed); }

  // Both are of the first output.
  [[nodiscard]] const PeakMeter& meter() const noexcept { return meter_; }
  [[nodiscard]] Scope& scope() noexcept { return scope_; }

 private:
  static constexpr std::size_t kMaxLeaving = 4;

  [[nodiscard]] std::span<Build* const> leaving() const noexcept { return {leaving_.data(), leaving_count_}; }
  void run(Build& instance, Frame start, std::size_t frames, std::span<const modulation::Signal> signals,
           std::span<Buffer> outputs, Buffer& faded_input) noexcept;
  void ring_out(Frame start, std::size_t frames, std::span<const modulation::Signal> signals,
                Scratch& scratch) noexcept;
  void let_go(std::size_t index) noexcept;
  void apply_gain(const modulation::Signal& gain_db, std::size_t frames) noexcept;
  void return_to_alpha(std::size_t parameter, Frame now, Frame length) noexcept;

  Buffer input_{};
  std::array<Buffer, node::kMaxNodeOutputs> outputs_{};
  const node::NodeType& type_;
  std::vector<modulation::Parameter> parameters_;
  double sample_rate_;
  Frame fade_frames_;
  Frame glide_frames_;
  Build* current_;
  std::array<Build*, kMaxLeaving> leaving_{};  // Oldest first.
  std::size_t leaving_count_ = 0;
  bool has_run_ = false;
  std::atomic<unsigned> faults_ = 0;
  PeakMeter meter_;
  Scope scope_;
};

}  // namespace morph::graph
