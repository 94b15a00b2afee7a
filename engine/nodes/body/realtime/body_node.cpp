#include "engine/nodes/body/realtime/body_node.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "engine/nodes/body/parameters.hpp"

namespace morph::body {
namespace {

// Steps in the coefficients at this rate or faster stay some 60 dB under the signal during a fast sweep.
constexpr double kLeastUpdateHz = 2700;

// The noise of a step goes by its size, so a slow move may wait until it has come this share of the way between two
// bodies, or until the next multiple of kMaxSlice. A move with steps over kMostStep gets twice as many.
constexpr float kLeastStep = 0.0007F;
constexpr float kMostStep = 0.004F;

// Away from the tables, loudness is measured about this often, and the gain glides to the result.
constexpr double kMeasuringSeconds = 0.016;

// Past the ends of a chain, one filter of a cascade may hold a peak that the next one cancels. A leap there would lay
// that peak bare, so it damps what is ringing. A glide of 20 ms does not count, and the loss is in nepers.
constexpr float kHarmlessLeap = 0.1F;
constexpr float kLossPerLeap = 3;

constexpr std::array kPositionParameters{kAlpha, kSize, kModesOffset, kLowOffset, kHighOffset, kReverbOffset};

constexpr float kSilentEnergy = 1e-15F;

Frame update_interval(double sample_rate) {
  const double frames = sample_rate / kLeastUpdateHz;
  return static_cast<Frame>(std::bit_floor(std::clamp<std::size_t>(static_cast<std::size_t>(frames), 1, kMaxSlice)));
}

bool is_by_alpha_alone(const node::Blend& blend, node::Place place) noexcept {
  node::Blend by_alpha;
  by_alpha.add(place.first, 1 - place.fraction);
  by_alpha.add(place.first + 1, place.fraction);
  return blend == by_alpha;
}

float narrowest_gap(std::span<const float> positions) {
  float gap = 1;
  for (std::size_t i = 1; i < positions.size(); ++i) gap = std::min(gap, positions[i] - positions[i - 1]);
  return gap;
}

}  // namespace

BodyNode::BodyNode(const FittedChain& chain, std::span<const float> positions, std::size_t channels)
    : morph_(chain),
      loudness_(chain, morph_, positions),
      filter_(morph_, chain.sample_rate, channels),
      interval_(update_interval(chain.sample_rate)),
      stride_(interval_),
      glide_frames_(to_frames(kGlideSeconds, chain.sample_rate)),
      measuring_interval_(
          static_cast<Frame>(std::bit_floor(static_cast<std::size_t>(kMeasuringSeconds * chain.sample_rate)))),
      gap_(narrowest_gap(positions)),
      first_alpha_(positions.front()),
      last_alpha_(positions.back()),
      channels_(channels),
      running_(channels) {}

void BodyNode::process(const node::Block& block) noexcept {
  if (awake_ && block.start % static_cast<Frame>(kMaxSlice) == 0) sleep_where_silent();
  const std::size_t first_sound = take_input(block);
  if (!awake_ && first_sound == block.frames) return;

  // It wakes at the very frame of the sound: the chain cannot be read at a frame before its last command.
  std::size_t offset = rendered_ = awake_ ? 0 : first_sound;
  const auto jumps = [&](std::size_t index) { return block.parameters[index].jumped; };
  if (!awake_ || std::ranges::any_of(kPositionParameters, jumps)) follow_controls(block, offset++, true);
  awake_ = true;
  const auto next_reading = [&](std::size_t from) {
    return from + static_cast<std::size_t>(-(block.start + static_cast<Frame>(from)) & (stride_ - 1));
  };
  for (offset = next_reading(offset); offset < block.frames; offset = next_reading(offset + 1)) {
    follow_controls(block, offset, false);
  }
  render_until(block, block.frames);
  mix_in_dry(block);
}

void BodyNode::reset() noexcept {
  filter_.reset();
  std::ranges::fill(channels_, Channel{});
  awake_ = false;
}

void BodyNode::sleep_where_silent() noexcept {
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    Channel& channel = channels_[index];
    if (channel.awake && !channel.heard_input && filter_.stored_energy(index) < kSilentEnergy) {
      filter_.reset(index);
      channel.awake = false;
    }
    channel.heard_input = false;
  }
  if (std::ranges::none_of(channels_, &Channel::awake)) reset();
}

// Wakes the channels that have input, and copies it to the outputs, where it is filtered. Returns the first frame with
// any sound, or the slice's length.
std::size_t BodyNode::take_input(const node::Block& block) noexcept {
  std::size_t first_sound = block.frames;
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    const std::span<const float> input = block.input(index);
    const auto sound = std::ranges::find_if(input, [](float sample) { return sample != 0; });
    if (sound == input.end()) continue;
    channels_[index] = {.awake = true, .heard_input = true};
    std::ranges::copy(input, block.outputs[index]);
    first_sound = std::min(first_sound, static_cast<std::size_t>(sound - input.begin()));
  }
  return first_sound;
}

void BodyNode::follow_controls(const node::Block& block, std::size_t offset, bool jumped) noexcept {
  const Frame now = block.start + static_cast<Frame>(offset);
  const Position wanted = read_position(block, offset);
  if (jumped) {
    stride_ = interval_;
  } else if ((now & (interval_ - 1)) == 0) {
    const float step = std::abs(wanted.low - tuned_.low) * (stride_ < interval_ ? 2.0F : 1.0F);
    stride_ = step > kMostStep * gap_ ? (interval_ + 1) / 2 : interval_;
  }
  bool moved = jumped || is_far_from(wanted, now);
  if (moved || weighted_ || block.chain.uses_weights()) moved = follow_weights(block.chain, wanted.low, now) || moved;
  if (moved) {
    if (const float excess = leap_to(wanted) - kHarmlessLeap; awake_ && excess > 0) {
      render_until(block, offset);
      filter_.damp(std::exp(-kLossPerLeap * excess));
    }
    tuned_ = wanted;
    morph_.move_to(tuned_, block.chain, now);
    gain_is_stale_ = true;
  }
  if (!gain_is_stale_) return;

  const bool tabulated = !weighted_ && tuned_ == Position::at(tuned_.low, tuned_.lar_share);
  if (tabulated || jumped || (now & (measuring_interval_ - 1)) == 0) {
    const float gain = tabulated ? loudness_.look_up(tuned_.low, tuned_.lar_share)
                                 : loudness_.measure(morph_, block.chain.blend(tuned_.low, now));
    render_until(block, offset);
    filter_.set_gain(gain, static_cast<int>(jumped ? 0 : tabulated ? stride_ : measuring_interval_));
    gain_is_stale_ = false;
  }
  if (moved) {
    render_until(block, offset);
    filter_.tune(morph_, jumped ? 0 : static_cast<int>(stride_));
  }
}

Position BodyNode::read_position(const node::Block& block, std::size_t offset) noexcept {
  const Frame now = block.start + static_cast<Frame>(offset);
  const auto value = [&](std::size_t index) { return block.parameters[index][offset]; };
  const auto alpha_of = [&](std::size_t part) { return block.alpha_plus(part, offset); };

  // The two domains differ between bodies, so a change of domain glides.
  if (!awake_) lar_share_ = modulation::Ramp(value(kDomain));
  if (value(kDomain) != lar_share_.target()) lar_share_.move_to(value(kDomain), now, glide_frames_);
  return {alpha_of(kModesOffset),  alpha_of(kLowOffset), alpha_of(kHighOffset),
          alpha_of(kReverbOffset), value(kSize),         lar_share_.at(now)};
}

bool BodyNode::is_far_from(const Position& wanted, Frame now) const noexcept {
  if (now % static_cast<Frame>(kMaxSlice) == 0) return wanted != tuned_;
  const auto far = [&](float Position::*alpha) { return std::abs(wanted.*alpha - tuned_.*alpha) > kLeastStep * gap_; };
  return far(&Position::modes) || far(&Position::low) || far(&Position::high) || far(&Position::reverb) ||
         std::abs(wanted.size - tuned_.size) > kLeastStep / 2 * tuned_.size || wanted.lar_share != tuned_.lar_share;
}

// How much of the way from the present position lies past the ends of the chain.
float BodyNode::leap_to(const Position& wanted) const noexcept {
  if (weighted_ || first_alpha_ == last_alpha_) return 0;
  const auto beyond = [&](float alpha) { return alpha - std::clamp(alpha, first_alpha_, last_alpha_); };
  const auto leap = [&](float Position::*alpha) { return std::abs(beyond(wanted.*alpha) - beyond(tuned_.*alpha)); };
  return std::max({morph_.modes.tunings().empty() ? 0 : leap(&Position::modes), leap(&Position::low),
                   morph_.parts.size() > 1 ? leap(&Position::high) : 0});
}

// Returns whether weights have moved the blend.
bool BodyNode::follow_weights(const node::Chain& chain, float alpha, Frame now) noexcept {
  const node::Place place = chain.locate(alpha);
  const node::Blend blend = chain.blend(place, now);
  const bool weighted = !is_by_alpha_alone(blend, place);
  if (weighted == weighted_ && (!weighted || blend == weights_)) return false;
  weighted_ = weighted;
  weights_ = blend;
  return true;
}

// The filter runs only when it is about to change, since it is quicker over long stretches.
void BodyNode::render_until(const node::Block& block, std::size_t end) noexcept {
  const std::size_t start = std::exchange(rendered_, end);
  if (start == end) return;
  std::size_t count = 0;
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    if (channels_[index].awake) running_[count++] = {index, block.output(index).subspan(start, end - start)};
  }
  filter_.process(std::span(running_).first(count));
}

void BodyNode::mix_in_dry(const node::Block& block) const noexcept {
  const modulation::Signal& mix = block.parameters[kMix];
  if (!mix.moving && mix[0] == 1) return;
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    if (!channels_[index].awake) continue;
    const std::span<const float> dry = block.input(index);
    const std::span<float> wet = block.output(index);
    for (std::size_t i = 0; i < block.frames; ++i) wet[i] = mix[i] * wet[i] + (1 - mix[i]) * dry[i];
  }
}

}  // namespace morph::body
