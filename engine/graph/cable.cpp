#include "engine/graph/cable.hpp"

#include <utility>

namespace morph::graph {

void Cable::fade_to(float gain, Frame start, Frame length) noexcept {
  if (gain_.target() != gain) gain_.move_to(gain, start, length);
}

void Cable::carry(const float* from, float* to, Frame start, std::size_t frames, bool is_closing) noexcept {
  const modulation::Ramp gain = gain_;
  if (is_closing && !gain.is_moving(start - delay())) {
    has_closed_.store(true, std::memory_order_relaxed);
  } else if (!line_.empty()) {
    for (std::size_t i = 0; i < frames; ++i) {
      to[i] += std::exchange(line_[next_], from[i] * gain.at(start + static_cast<Frame>(i)));
      if (++next_ == line_.size()) next_ = 0;
    }
  } else if (gain.is_moving(start)) {
    for (std::size_t i = 0; i < frames; ++i) to[i] += from[i] * gain.at(start + static_cast<Frame>(i));
  } else {
    for (std::size_t i = 0; i < frames; ++i) to[i] += from[i] * gain.target();
  }
}

}  // namespace morph::graph
