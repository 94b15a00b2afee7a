#pragma once

#include <list>
#include <map>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "engine/graph/slot.hpp"
#include "engine/node/build_cache.hpp"

namespace morph::test {

// One node in a slot, run slice by slice as the engine runs it, but with no limiter after it. Whatever would be the
// audio thread's work runs under a RealtimeTrap, and a violation throws, as does a fault in the node's output.
class Rig {
 public:
  struct Setup {
    std::vector<node::ModelPtr> models;
    std::vector<float> positions;                // Even if empty.
    std::map<std::string_view, float> settings;  // Parameters that start away from their defaults.
    double sample_rate = 48000;
    std::size_t period = 128;
  };

  Rig(const node::NodeType& type, Setup setup);

  // Each of these lands at the next frame to be rendered.
  void set(std::string_view parameter, float value, double seconds = 0);
  void move(std::string_view parameter, std::unique_ptr<modulation::Mover> mover);
  void add(std::string_view parameter, std::size_t layer, std::unique_ptr<modulation::Mover> mover);
  void use_weights(const std::vector<float>& weights);
  void handle(const graph::NoteEvent& event);
  void note(float pitch, float velocity, double seconds = 0);
  void swap_models(std::vector<node::ModelPtr> models);
  void reset();
  void shed_voices(float share);

  // Both give one output channel.
  std::vector<float> process(std::span<const float> input, std::size_t channel = 0);
  std::vector<float> render(double seconds, std::size_t channel = 0);

  // Takes samples for each channel of the first input, all of one length, and gives every output.
  std::vector<std::vector<float>> process_channels(const std::vector<std::vector<float>>& inputs);

  // For benchmarks: allocates nothing.
  void process(std::span<const float> input, std::span<float> output, std::size_t channel = 0);

  [[nodiscard]] const graph::Slot& slot() const noexcept { return *slot_; }

 private:
  [[nodiscard]] std::size_t index_of(std::string_view parameter) const;
  graph::Build& build();
  template <typename Feed, typename Listen>
  void run(std::size_t length, const Feed& feed, const Listen& listen);

  const node::NodeType& type_;
  std::unique_ptr<node::BuildCache> cache_ = std::make_unique<node::BuildCache>();
  node::Recipe recipe_;
  std::size_t period_;
  std::vector<std::unique_ptr<graph::Build>> builds_;
  std::list<graph::Weights> weights_;
  std::vector<std::unique_ptr<modulation::Mover>> movers_;
  std::unique_ptr<graph::Scratch> scratch_ = std::make_unique<graph::Scratch>();
  std::unique_ptr<graph::Slot> slot_;
  float* input_ = nullptr;
  Frame now_ = 0;
};

}  // namespace morph::test
