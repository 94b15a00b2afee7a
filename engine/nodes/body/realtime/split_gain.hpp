#pragma once

#include <algorithm>
#include <span>

namespace morph::body {

// A gain that rises before a filter and falls after it. Either way, what is ringing in the filter is then no louder
// than if it had come in at the present gain. Audio thread.
class SplitGain {
 public:
  void move_to(float gain, int frames) noexcept {
    before_.arrive(done_, frames_);
    after_.arrive(done_, frames_);
    const float ratio = gain / (before_.from * after_.from);
    (ratio > 1 ? before_ : after_).to *= ratio;
    done_ = 0;
    frames_ = frames;
  }

  // The two sides drift apart. This moves the gain that is after the filter to before it, and returns the factor by
  // which the filter's states must follow. Call it just before move_to.
  [[nodiscard]] float rebalance() noexcept {
    const float factor = after_.to;
    before_ = {before_.from * factor, before_.to * factor};
    after_ = {after_.from / factor, 1};
    return factor;
  }
  [[nodiscard]] bool is_lopsided() const noexcept { return after_.to < 0.1F; }

  // Every channel gets these two, and then the time moves on.
  void apply_before(std::span<float> samples) const noexcept { apply(before_, samples); }
  void apply_after(std::span<float> samples) const noexcept { apply(after_, samples); }
  void advance(std::size_t frames) noexcept { done_ = std::min(done_ + static_cast<int>(frames), frames_); }

 private:
  struct Line {
    float from = 1, to = 1;

    void arrive(int done, int frames) noexcept {
      if (done < frames) to += (from - to) * static_cast<float>(frames - done) / static_cast<float>(frames);
      from = to;
    }
  };

  void apply(Line line, std::span<float> samples) const noexcept {
    const float step = (line.from - line.to) / static_cast<float>(std::max(frames_, 1));
    const int left = frames_ - done_, count = static_cast<int>(samples.size());
    const int moving = std::min(left, count);
    for (int i = 0; i < moving; ++i) samples[i] *= line.to + step * static_cast<float>(left - i);
    for (int i = moving; i < count; ++i) samples[i] *= line.to;
  }

  Line before_, after_;
  int done_ = 0, frames_ = 0;  // Of the present move.
};

}  // namespace morph::body
