#include "engine/nodes/body/realtime/body_filter.hpp"

#include <utility>

namespace morph::body {

BodyFilter::BodyFilter(const BodyMorph& morph, double sample_rate, std::size_t channels)
    : channels_(channels), resonators_(channels) {
  if (morph.reverb) reverberator_.emplace(sample_rate, channels);
  for (const LatticeMorph& part : morph.parts) {
    parts_.push_back({dsp::WarpedLattice(part.shape().reflections.size(), channels), std::vector<float>(channels)});
  }
}

void BodyFilter::tune(const BodyMorph& morph, int glide_frames) noexcept {
  resonators_.tune(morph.modes.tunings());
  for (std::size_t i = 0; i < parts_.size(); ++i) parts_[i].lattice.set(morph.parts[i].shape(), glide_frames);
  if (reverberator_) reverberator_->tune(morph.reverb->setting());
  tilt_ = (morph.size - 1) / 2;
}

void BodyFilter::set_gain(float gain, int glide_frames) noexcept {
  if (gain_.is_lopsided()) damp(gain_.rebalance());
  gain_.move_to(gain, glide_frames);
}

void BodyFilter::damp(float factor) noexcept {
  resonators_.scale_states(factor);
  for (Part& part : parts_) {
    part.lattice.scale_states(factor);
    for (float& last_input : part.last_inputs) last_input *= factor;
  }
}

void BodyFilter::process(std::span<const dsp::ChannelSamples> channels) noexcept {
  for (const auto& [channel, samples] : channels) {
    gain_.apply_before(samples);
    resonators_.process(channel, samples);
  }
  for (Part& part : parts_) {
    for (const auto& [channel, samples] : channels) tilt(samples, part.last_inputs[channel]);
    part.lattice.process(channels);
  }
  for (const auto& [channel, samples] : channels) {
    gain_.apply_after(samples);
    // Last, because a tail outlives a move: a filter after it would lift what was stored for another body's valleys.
    if (reverberator_) reverberator_->process(channel, samples);
  }
  gain_.advance(channels[0].samples.size());
}

// A lattice keeps its energy when its warp changes, which tilts its spectrum. This zero tilts it back, so that `size`
// only moves the response along the frequency axis.
void BodyFilter::tilt(std::span<float> samples, float& last_input) const noexcept {
  if (tilt_ == 0) {
    last_input = samples.back();
  } else {
    for (float& sample : samples) sample += tilt_ * (sample - std::exchange(last_input, sample));
  }
}

void BodyFilter::reset() noexcept {
  gain_ = {};
  for (std::size_t channel = 0; channel < channels_; ++channel) reset(channel);
}

void BodyFilter::reset(std::size_t channel) noexcept {
  resonators_.reset(channel);
  if (reverberator_) reverberator_->reset(channel);
  for (Part& part : parts_) {
    part.lattice.reset(channel);
    part.last_inputs[channel] = 0;
  }
}

float BodyFilter::stored_energy(std::size_t channel) const noexcept {
  float energy = reverberator_ ? reverberator_->stored_energy(channel) : 0;
  energy += resonators_.stored_energy(channel);
  for (const Part& part : parts_) energy += part.lattice.stored_energy(channel);
  return energy;
}

}  // namespace morph::body
