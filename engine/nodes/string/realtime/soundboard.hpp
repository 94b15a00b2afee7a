#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/dsp/strands.hpp"
#include "engine/nodes/string/realtime/plate.hpp"

namespace morph::string {

// A plate at work in a node: it gathers the strings' force in each channel, follows the morph, and costs nothing in
// the channels where it is silent. Made on a loader; audio thread from then on.
class Soundboard {
 public:
  Soundboard(Plate plate, std::size_t channels, double sample_rate);
  Soundboard(Soundboard&&) = default;

  [[nodiscard]] const Plate& plate() const noexcept { return plate_; }

  // Where strings add their force, by the frames of the present slice.
  [[nodiscard]] std::span<float* const> bridge() const noexcept { return bridge_; }

  // A plate that rings takes its time to get there. Of several calls at one frame, the first counts.
  void follow(const Board& board, Frame now) noexcept;

  // Under the attack of a note, a faint tail need not hold the plate back.
  void let_jump_if_faint() noexcept;

  // Adds the answer to those frames of the bridge to `outputs`.
  void process(std::span<float* const> outputs, std::size_t offset, std::size_t frames) noexcept;

  // Now and then, at frames that do not depend on the period: stops the channels that have rung out.
  void sleep_where_silent() noexcept;

  void reset() noexcept;
  [[nodiscard]] bool is_ringing() const noexcept;

 private:
  struct Channel {
    dsp::Strand force{};
    bool is_ringing = false;
    bool was_driven = false;  // Since the last look at whether to sleep.
  };

  Plate plate_;
  std::vector<Channel> channels_;
  std::vector<float*> bridge_;  // Into those.
  double lag_frames_;
  std::optional<Frame> followed_at_;  // If the plate has to glide from there.
};

}  // namespace morph::string
