#include "engine/graph/plan.hpp"

#include <algorithm>

namespace morph::graph {
namespace {

float target_of(const Plan::Feed& feed) noexcept { return feed.closing ? 0 : feed.gain; }

void begin_fade(const Plan::Feed& feed, Frame start, Frame length) noexcept {
  if (feed.fader->gain.target() != target_of(feed)) feed.fader->gain.move_to(target_of(feed), start, length);
}

// A source that has yet to run starts from silence, and a fade would only blunt its first attack.
Frame usual_fade(const Plan::Feed& feed, Frame now, Frame fade) noexcept {
  return (feed.source == nullptr ? now > 0 : feed.source->has_run()) ? fade : 0;
}

void mix(const Plan::Feed& feed, Frame start, std::size_t frames) noexcept {
  const modulation::Ramp gain = feed.fader->gain;
  if (gain.is_moving(start)) {
    for (std::size_t i = 0; i < frames; ++i) feed.to[i] += feed.from[i] * gain.at(start + static_cast<Frame>(i));
  } else if (feed.closing) {
    feed.fader->closed.store(true, std::memory_order_relaxed);
  } else {
    for (std::size_t i = 0; i < frames; ++i) feed.to[i] += feed.from[i] * gain.target();
  }
}

}  // namespace

// In a crossfade only the ways out fade slowly, so that it does not dip however many nodes a sound goes through.
void Plan::begin(Frame now, Frame fade, std::optional<Frame> crossfade) const noexcept {
  for (const Step& step : steps) {
    for (const Feed& feed : step.feeds) {
      begin_fade(feed, now + (feed.closing ? crossfade.value_or(0) : 0), usual_fade(feed, now, fade));
    }
  }
  for (const Feed& feed : output_feeds) begin_fade(feed, now, crossfade.value_or(usual_fade(feed, now, fade)));
}

void Plan::run(Frame start, std::size_t frames, Scratch& scratch) const noexcept {
  for (const Step& step : steps) {
    std::fill_n(step.slot->input(), frames, 0.0F);
    for (const Feed& feed : step.feeds) mix(feed, start, frames);
    step.slot->process(start, frames, scratch);
  }
  for (const Feed& feed : output_feeds) mix(feed, start, frames);
}

}  // namespace morph::graph
