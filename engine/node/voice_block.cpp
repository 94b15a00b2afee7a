#include "engine/node/voice_block.hpp"

#include <cmath>
#include <utility>

namespace morph::node {

Placement Placement::of(const NoteControls& controls) noexcept {
  const float gain = controls.has_own(key_bit(kGainKey)) ? gain_factor(controls.own_gain_db()) : 1;
  if (controls.block().outputs.size() == 1) return {.gain = gain};
  const float pan = controls.pan();
  const float room = is_ring(controls.block().outputs.size()) ? 1 : std::max(1 - std::abs(pan), 0.0F);
  return {pan, controls.of_node(Role::kWidth), gain, room};
}

Aside Aside::of_strand(std::size_t strand, std::size_t channels) noexcept {
  // Even steps round a ring. Odd and even partials go to both sides, or one side would be heard an octave up.
  constexpr std::array<float, dsp::kStrands> kPlaces{0, -0.75F, 0.75F, 0.5F, -0.5F, 1, -0.25F, 0.25F};
  return {0, is_ring(channels) ? kPlaces[strand] : std::min(kPlaces[strand] / 0.75F, 1.0F)};
}

void Placer::start(const NoteControls& controls) noexcept {
  const Placement placement = Placement::of(controls);
  steps_.fill({placement, placement});
}

void Placer::advance(const Block& block, const Note& note, std::size_t offset, std::size_t frames) noexcept {
  const auto to_step = static_cast<std::size_t>(-(block.start + static_cast<Frame>(offset)) & (kPanStep - 1));
  for (std::size_t at = offset + to_step; at < offset + frames; at += kPanStep) {
    const NoteControls controls(block, note, at, kPanStep);
    const std::size_t index = index_of(controls.now());
    steps_[index] = {steps_[1 - index].to, Placement::of(controls)};
  }
}

void VoiceBlock::add_to(std::span<float* const> bus, std::size_t at, std::span<const float> samples,
                        Aside aside) const noexcept {
  std::array<float, kMaxSlice> faded;
  if (fade != nullptr) {
    for (std::size_t i = 0; i < samples.size(); ++i) faded[i] = samples[i] * fade[offset + at + i];
    samples = std::span(faded).first(samples.size());
  }
  const auto panned = [&](const Placement& placement) {
    return pan_between(aside.pan_at(placement), bus.size(), placement.gain);
  };
  const Frame first = start() + static_cast<Frame>(at);
  const Placer::Step& step = placer.step_at(first);
  Panned from = panned(step.from);
  if (step.from == step.to && step.to == placer.step_at(first + std::ssize(samples) - 1).to) {
    return add_panned(samples, first, from, from, bus, offset + at);
  }
  for_each_pan_step(first, samples.size(), [&](std::size_t done, std::size_t count) {
    const Frame now = first + static_cast<Frame>(done);
    const Panned to = panned(placer.step_at(now).to);
    add_panned(samples.subspan(done, count), now, std::exchange(from, to), to, bus, offset + at + done);
  });
}

}  // namespace morph::node
