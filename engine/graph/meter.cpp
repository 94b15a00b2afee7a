#include "engine/graph/meter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace morph::graph {

void PeakMeter::write(std::span<const float* const> channels, std::size_t frames, double sample_rate) noexcept {
  constexpr double kFallPerSecond = 4.6;
  // Positive floats sort as their bits do, and a maximum of integers vectorises.
  std::int32_t bits = 0;
  for (const float* channel : channels) {
    for (const float sample : std::span(channel, frames))
      bits = std::max(bits, std::bit_cast<std::int32_t>(std::abs(sample)));
  }
  const auto kept = static_cast<float>(1 - kFallPerSecond * static_cast<double>(frames) / sample_rate);
  peak_.store(std::max(std::bit_cast<float>(bits), kept * peak_.load(std::memory_order_relaxed)),
              std::memory_order_relaxed);
}

float PeakMeter::peak_db() const noexcept {
  return std::max(kFloorDb, 20 * std::log10(peak_.load(std::memory_order_relaxed)));
}

void Scope::write(std::span<const float* const> channels, std::size_t frames) noexcept {
  Ring* const ring = ring_.load(std::memory_order_acquire);
  if (ring == nullptr) return;
  std::size_t next = written_.load(std::memory_order_relaxed);
  for (std::size_t i = 0; i < frames; ++i) {
    float sum = 0;
    for (const float* channel : channels) sum += channel[i];
    (*ring)[next++ % kFrames].store(sum / static_cast<float>(channels.size()), std::memory_order_relaxed);
  }
  written_.store(next, std::memory_order_release);
}

std::vector<float> Scope::read() {
  if (!owned_) {
    owned_ = std::make_unique<Ring>();
    ring_.store(owned_.get(), std::memory_order_release);
  }
  std::size_t next = written_.load(std::memory_order_acquire);
  std::vector<float> samples(kFrames);
  for (float& sample : samples) sample = (*owned_)[next++ % kFrames].load(std::memory_order_relaxed);
  return samples;
}

}  // namespace morph::graph
