// Additive synthesis, a frame at a time. Made on any thread; audio thread from then on.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "engine/dsp/aligned.hpp"
#include "engine/dsp/strands.hpp"

namespace morph::dsp {

// A sum of sines. Within a frame each keeps one frequency and moves in a straight line to its new amplitude; its phase
// carries on from frame to frame.
class OscillatorBank {
 public:
  static constexpr std::size_t kMaxFrame = kMaxStrandFrames;
  static constexpr std::size_t kFrameStep = 16;      // A frame's length is a multiple of this.
  static constexpr float kHighestFrequency = 0.49F;  // A partial above it fades out, so nothing aliases.

  explicit OscillatorBank(std::size_t capacity);

  // Targets for the next frame: cycles per sample, and the peak amplitude to reach at its end. Those in use keep their
  // values until written again. Both spans are aligned and padded for vector code.
  [[nodiscard]] std::span<float> frequencies() noexcept { return frequencies_; }
  [[nodiscard]] std::span<float> amplitudes() noexcept { return targets_; }

  // Makes every partial silent at once and gives it a phase in cycles; 0, the start of a sine, for any left out.
  // `lead` is added to the first phase, taken from the second, and so on in turn.
  void restart(std::span<const float> phases = {}, float lead = 0) noexcept;

  // Writes one frame of the first `count` partials. Those that an earlier frame had beyond `count` fade out over it.
  void render(std::size_t count, std::span<float> frame) noexcept;

  // The same in strands.
  void render(std::size_t count, std::size_t length, Strands strands) noexcept;

  // Goes back to `played` samples into the last frame, which had `length`. Its frequencies must still be in place.
  void rewind(std::size_t played, std::size_t length) noexcept;

  // The first `render` by the formula, one sample at a time. It checks the vector code.
  void render_reference(std::size_t count, std::span<float> frame) noexcept;

  // For the kernels, which are compiled once for each vector target.
  struct Rows {
    const float* frequencies;
    const float* targets;
    float* amplitudes;
    float* former_amplitudes;
    float* phases;
  };

 private:
  [[nodiscard]] Rows rows() noexcept;
  std::size_t fade_beyond(std::size_t count) noexcept;

  AlignedFloats frequencies_, targets_, amplitudes_, phases_;
  AlignedFloats former_amplitudes_;  // At the start of the last frame.
  std::size_t sounding_ = 0;
  std::size_t running_ = 0;  // In the last frame, with those that faded out.
};

// Hands whole frames out in slices of any length, so that the sound does not depend on where slices are cut.
class FrameQueue {
 public:
  void clear() noexcept { next_ = size_ = 0; }
  [[nodiscard]] bool empty() const noexcept { return next_ == size_; }

  // Adds to `output`. On running out it calls `refill(offset, frame)`, where `offset` is the place in `output` at which
  // the new frame starts. That returns how many samples of `frame` it wrote; 0 ends the sound.
  template <typename Refill>
  void add_to(std::span<float> output, Refill&& refill) noexcept {
    for (std::size_t done = 0; done < output.size();) {
      if (empty()) {
        next_ = 0;
        size_ = refill(done, std::span<float>(frame_));
        if (size_ == 0) return;
      }
      const std::size_t count = std::min(size_ - next_, output.size() - done);
      for (std::size_t i = 0; i < count; ++i) output[done + i] += frame_[next_ + i];
      done += count;
      next_ += count;
    }
  }

 private:
  std::array<float, OscillatorBank::kMaxFrame> frame_{};
  std::size_t next_ = 0;
  std::size_t size_ = 0;
};

}  // namespace morph::dsp
