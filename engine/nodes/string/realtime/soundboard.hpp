#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/dsp/strands.hpp"
#include "engine/node/block.hpp"
#include "engine/nodes/string/realtime/plate.hpp"

namespace morph::string {

// A plate at work in a node: it gathers the strings' force, follows the morph, and costs nothing while it is silent.
// Made on a loader; audio thread from then on.
//
// It rings once at a place that can move, and takes its resonance along. For strings that are elsewhere it also rings
// once in each channel. That is exact while they stand still; one that moves has to build the resonance up again.
class Soundboard {
 public:
  Soundboard(const Board& board, std::size_t channels, double sample_rate);
  Soundboard(Soundboard&&) = default;

  [[nodiscard]] const Plate& plate() const noexcept { return plate_; }

  // Where strings add their force, by the frames of the present slice: at the plate's place, or panned.
  [[nodiscard]] std::span<float* const> bridge() const noexcept { return std::span(bridges_).first(1); }
  [[nodiscard]] std::span<float* const> panned_bridge() const noexcept {
    return std::span(bridges_).subspan(bridges_.size() > 1 ? 1 : 0);
  }

  void move_to(float pan) noexcept { pan_ = pan; }
  void jump_to(float pan) noexcept { pan_ = from_pan_ = to_pan_ = pan; }

  // A plate that rings takes its time to get there. Of several calls at one frame, the first counts.
  void follow(const Board& board, Frame now) noexcept;

  // Under the attack of a note, a faint tail need not hold the plate back.
  void let_jump_if_faint() noexcept;

  // Adds the answer to those frames of the bridges to the block's outputs.
  void process(const node::Block& block, std::size_t offset, std::size_t frames) noexcept;

  // Now and then, at frames that do not depend on the period: stops what has rung out.
  void sleep_where_silent() noexcept;

  void reset() noexcept;
  [[nodiscard]] bool is_ringing() const noexcept;

 private:
  struct Ringing {
    dsp::Strand force{};
    bool is_ringing = false;
    bool was_driven = false;  // Since the last look at whether to sleep.
  };

  Plate plate_;
  std::vector<Ringing> ringings_;  // The first is at the plate's place.
  std::vector<float*> bridges_;    // Into those.
  float pan_ = 0;
  float from_pan_ = 0;  // Across the present step.
  float to_pan_ = 0;
  double lag_frames_;
  std::optional<Frame> followed_at_;  // If the plate has to glide from there.
};

}  // namespace morph::string
