// Ways for the control thread to look at a signal that the audio thread makes.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace morph::graph {

// A peak that rises at once and falls by 40 dB a second, so that a reader at screen rate misses none.
class PeakMeter {
 public:
  // Audio thread.
  void write(std::span<const float* const> channels, std::size_t frames, double sample_rate) noexcept;

  // In dBFS, down to kFloorDb. Any thread.
  [[nodiscard]] float peak_db() const noexcept;

  static constexpr float kFloorDb = -120;

 private:
  std::atomic<float> peak_ = 0;
};

// The newest samples of a signal. It keeps none, and costs nothing, until it is first read.
class Scope {
 public:
  static constexpr std::size_t kFrames = 4096;

  // Takes the mean of the channels. Audio thread.
  void write(std::span<const float* const> channels, std::size_t frames) noexcept;

  // Oldest first. A write at the same time may replace the oldest few, which a window hides. Control thread.
  [[nodiscard]] std::vector<float> read();

 private:
  using Ring = std::array<std::atomic<float>, kFrames>;

  std::unique_ptr<Ring> owned_;
  std::atomic<Ring*> ring_ = nullptr;
  std::atomic<std::size_t> written_ = 0;
};

}  // namespace morph::graph
