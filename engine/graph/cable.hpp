#pragma once

#include <atomic>
#include <vector>

#include "engine/modulation/ramp.hpp"

namespace morph::graph {

// What one connection does to its signal, which lasts from plan to plan: a gain that fades, and then a fixed delay.
// Made on the control thread; audio thread from then on, but for `delay` and `has_closed`.
class Cable {
 public:
  explicit Cable(Frame delay = 0) : line_(static_cast<std::size_t>(delay)) {}

  void fade_to(float gain, Frame start, Frame length) noexcept;

  // Adds one slice of `from` to `to`. `is_closing` once the connection has been ended and is fading out.
  void carry(const float* from, float* to, Frame start, std::size_t frames, bool is_closing) noexcept;

  // Drops the sound that is on its way through.
  void clear() noexcept { std::ranges::fill(line_, 0.0F); }

  [[nodiscard]] Frame delay() const noexcept { return std::ssize(line_); }

  // A connection that was ended has carried its last sound.
  [[nodiscard]] bool has_closed() const noexcept { return has_closed_.load(std::memory_order_relaxed); }

 private:
  modulation::Ramp gain_;
  std::vector<float> line_;
  std::size_t next_ = 0;  // In the line: the oldest sample, which the newest replaces.
  std::atomic<bool> has_closed_ = false;
};

}  // namespace morph::graph
