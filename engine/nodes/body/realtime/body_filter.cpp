#include "engine/nodes/body/realtime/body_filter.hpp"

#include <utility>

namespace morph::body {

BodyFilter::BodyFilter(const BodyMorph& morph, double sample_rate) {
  if (morph.reverb) reverberator_.emplace(sample_rate);
  for (const LatticeMorph& part : morph.parts) parts_.push_back({dsp::WarpedLattice(part.shape().reflections.size())});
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
    part.last_input *= factor;
  }
}

void BodyFilter::process(std::span<const float> input, std::span<float> output) noexcept {
  gain_.apply_before(input, output);
  resonators_.process(output);
  for (Part& part : parts_) {
    if (tilt_ == 0) {
      part.last_input = output.back();
    } else {
      // A lattice keeps its energy when its warp changes, which tilts its spectrum. This zero tilts it back, so that
      // `size` only moves the response along the frequency axis.
      for (float& sample : output) sample += tilt_ * (sample - std::exchange(part.last_input, sample));
    }
    part.lattice.process(output);
  }
  gain_.apply_after(output);
  // Last, because a tail outlives a move: a filter after it would lift what was stored for another body's valleys.
  if (reverberator_) reverberator_->process(output);
}

void BodyFilter::reset() noexcept {
  gain_ = {};
  resonators_.reset();
  if (reverberator_) reverberator_->reset();
  for (Part& part : parts_) {
    part.lattice.reset();
    part.last_input = 0;
  }
}

float BodyFilter::stored_energy() const noexcept {
  float energy = reverberator_ ? reverberator_->stored_energy() : 0;
  energy += resonators_.stored_energy();
  for (const Part& part : parts_) energy += part.lattice.stored_energy();
  return energy;
}

}  // namespace morph::body
