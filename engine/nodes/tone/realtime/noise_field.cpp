#include "engine/nodes/tone/realtime/noise_field.hpp"

#include <algorithm>
#include <cmath>

namespace morph::tone {

NoiseField::NoiseField(std::size_t channels, double sample_rate) : channels_(channels) {
  constexpr std::uint32_t kSeedStep = 0x9e3779b9;
  const std::uint32_t count = channels == 2 ? 3 : static_cast<std::uint32_t>(channels);
  generators_.reserve(count);
  for (std::uint32_t i = 0; i < count; ++i) generators_.emplace_back(sample_rate, 1 + i * kSeedStep);
}

void NoiseField::add(const VoiceNoise& noise, std::span<const node::Aside> parts, const node::VoiceBlock& block,
                     std::size_t first, std::size_t end) noexcept {
  constexpr auto kTick = static_cast<std::size_t>(Noise::kTickFrames);
  const auto to_tick = static_cast<std::size_t>(-(block.start() + static_cast<Frame>(first))) % kTick;
  for (std::size_t at = first + to_tick; at < end; at += kTick) {
    const node::Placement& placement = block.step(at).to;
    const float share = placement.gain * placement.gain / static_cast<float>(parts.size());
    for (const node::Aside& aside : parts) {
      add_at(aside.pan_at(placement), noise, share, block.start() + static_cast<Frame>(at));
    }
  }
}

void NoiseField::add_at(float pan, const VoiceNoise& noise, float share, Frame tick) noexcept {
  if (!node::is_ring(channels_)) {
    const std::size_t side = channels_ == 1 || std::abs(pan) < 1.0F / 3 ? 0 : pan < 0 ? 1 : 2;
    return generators_[side].add(noise, share, std::clamp(pan, -1.0F, 1.0F), tick);
  }
  // Counted from half a loudspeaker before the first, so that places which share a generator have a mean.
  const float spacing = node::kFullTurn / static_cast<float>(channels_);
  pan -= node::kFullTurn * std::floor((pan + spacing / 2) / node::kFullTurn);
  generators_[std::min(static_cast<std::size_t>(std::max(pan / spacing + 0.5F, 0.0F)), channels_ - 1)].add(noise, share,
                                                                                                           pan, tick);
}

void NoiseField::render(const Foci& focus, const node::Block& block) noexcept {
  for (Noise& generator : generators_) generator.render(focus, block.start, block.frames, block.outputs);
}

void NoiseField::reset() noexcept {
  for (Noise& generator : generators_) generator.reset();
}

bool NoiseField::is_sounding() const noexcept { return std::ranges::any_of(generators_, &Noise::is_sounding); }

}  // namespace morph::tone
