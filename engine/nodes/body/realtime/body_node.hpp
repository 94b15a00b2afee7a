#pragma once

#include <span>
#include <vector>

#include "engine/modulation/ramp.hpp"
#include "engine/node/node.hpp"
#include "engine/nodes/body/realtime/body_filter.hpp"
#include "engine/nodes/body/realtime/loudness.hpp"

namespace morph::body {

// Plays its input through a body that moves along a chain, with no delay. Each channel is filtered by itself, and
// sleeps while it is silent. Audio thread, once built.
class BodyNode final : public node::Node {
 public:
  BodyNode(const FittedChain& chain, std::span<const float> positions, std::size_t channels);

  void process(const node::Block& block) noexcept override;
  void reset() noexcept override;
  [[nodiscard]] bool is_sounding() const noexcept override { return awake_; }

 private:
  struct Channel {
    bool awake = false;
    bool heard_input = false;  // Since the last look at whether to sleep.
  };

  void sleep_where_silent() noexcept;
  [[nodiscard]] std::size_t take_input(const node::Block& block) noexcept;
  void follow_controls(const node::Block& block, std::size_t offset, bool jumped) noexcept;
  [[nodiscard]] Position read_position(const node::Block& block, std::size_t offset) noexcept;
  [[nodiscard]] bool is_far_from(const Position& wanted, Frame now) const noexcept;
  [[nodiscard]] float leap_to(const Position& wanted) const noexcept;
  [[nodiscard]] bool follow_weights(const node::Chain& chain, float alpha, Frame now) noexcept;
  void render_until(const node::Block& block, std::size_t end) noexcept;
  void mix_in_dry(const node::Block& block) const noexcept;

  BodyMorph morph_;
  Loudness loudness_;
  BodyFilter filter_;
  Frame interval_;  // Between two readings of the controls: a power of two.
  Frame stride_;    // The same, or half of it in a very fast move.
  Frame glide_frames_;
  Frame measuring_interval_;        // Also a power of two.
  float gap_;                       // In alpha, between the nearest two bodies.
  float first_alpha_, last_alpha_;  // Of the chain's bodies.

  // The controls as the filter has them.
  Position tuned_;
  bool weighted_ = false;
  node::Blend weights_;
  modulation::Ramp lar_share_;
  bool gain_is_stale_ = false;

  std::vector<Channel> channels_;
  std::vector<dsp::ChannelSamples> running_;  // Room for a list of those that are awake.
  std::size_t rendered_ = 0;                  // Frames of the present slice.
  bool awake_ = false;                        // In any channel. The controls are followed only then.
};

}  // namespace morph::body
