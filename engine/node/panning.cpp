#include "engine/node/panning.hpp"

#include <cmath>
#include <numbers>

namespace morph::node {
namespace {

// Both are sines, so that the ends are exactly 0 and 1, and the middle exactly even.
std::array<float, 2> equal_power(float fraction, float gain) noexcept {
  constexpr float kQuarterTurn = std::numbers::pi_v<float> / 2;
  return {gain * std::sin((1 - fraction) * kQuarterTurn), gain * std::sin(fraction * kQuarterTurn)};
}

Panned on_ring(float channel, std::size_t channels, float gain) noexcept {
  const float below = std::floor(channel);
  const auto count = static_cast<long>(channels);
  const auto first = static_cast<std::size_t>((static_cast<long>(below) % count + count) % count);
  return {{first, (first + 1) % channels}, equal_power(channel - below, gain)};
}

void add_ramp(std::span<const float> samples, Frame start, float from, float to, float* output) noexcept {
  if (from == to) {
    if (from == 0) return;
    for (std::size_t i = 0; i < samples.size(); ++i) output[i] += samples[i] * from;
    return;
  }
  const float slope = (to - from) / kPanStep;
  const auto first = static_cast<int>(start % kPanStep);
  const auto count = static_cast<int>(samples.size());
  for (int i = 0; i < count; ++i) output[i] += samples[i] * (from + slope * static_cast<float>(first + i));
}

}  // namespace

Panned pan_between(float pan, std::size_t channels, float gain) noexcept {
  if (channels == 1) return {{0, 0}, {gain, 0}};
  if (!is_ring(channels)) return {{0, 1}, equal_power((std::clamp(pan, -1.0F, 1.0F) + 1) / 2, gain)};
  return on_ring(pan / kFullTurn * static_cast<float>(channels), channels, gain);
}

Panned turn_channel(std::size_t channel, float pan, std::size_t channels, float gain) noexcept {
  if (pan == 0 || channels == 1) return {{channel, channel}, {gain, 0}};
  if (!is_ring(channels)) {
    return {{channel, channel}, {pan_between(pan, channels, gain * std::numbers::sqrt2_v<float>).gains[channel], 0}};
  }
  return on_ring(static_cast<float>(channel) + pan / kFullTurn * static_cast<float>(channels), channels, gain);
}

void add_panned(std::span<const float> samples, Frame start, const Panned& from, const Panned& to,
                std::span<float* const> outputs, std::size_t offset) noexcept {
  for (std::size_t side = 0; side < 2; ++side) {
    float* const output = outputs[from.channels[side]] + offset;
    if (from.channels[side] == to.channels[side]) {
      add_ramp(samples, start, from.gains[side], to.gains[side], output);
    } else {
      add_ramp(samples, start, from.gains[side], 0, output);
      add_ramp(samples, start, 0, to.gains[side], outputs[to.channels[side]] + offset);
    }
  }
}

}  // namespace morph::node
