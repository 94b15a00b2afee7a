#include "engine/graph/plan.hpp"

#include <algorithm>

namespace morph::graph {
namespace {

void begin_fade(const Plan::Feed& feed, Frame start, Frame length) noexcept {
  feed.cable->fade_to(feed.closing ? 0 : feed.gain, start, length);
}

// A source that has yet to run starts from silence, and a fade would only blunt its first attack.
Frame usual_fade(const Plan::Feed& feed, Frame now, Frame fade) noexcept {
  return (feed.source == nullptr ? now > 0 : feed.source->has_run()) ? fade : 0;
}

void mix(std::span<const Plan::Feed> feeds, Frame start, std::size_t frames) noexcept {
  for (const Plan::Feed& feed : feeds) feed.cable->carry(feed.from, feed.to, start, frames, feed.closing);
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

void Plan::Step::run(Frame start, std::size_t frames, Scratch& scratch) const noexcept {
  slot->clear_inputs(frames);
  mix(feeds, start, frames);
  slot->process(start, frames, scratch);
}

void Plan::run(Frame start, std::size_t frames, Scratch& scratch) const noexcept {
  for (const Step& step : steps) step.run(start, frames, scratch);
  mix(output_feeds, start, frames);
}

void Plan::panic(Frame now) const noexcept {
  for (const Step& step : steps) {
    step.slot->panic(now);
    for (const Feed& feed : step.feeds) feed.cable->clear();
  }
  for (const Feed& feed : output_feeds) feed.cable->clear();
}

}  // namespace morph::graph
