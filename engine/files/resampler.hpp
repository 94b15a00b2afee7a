// Sample-rate conversion with linear phase and no delay: output frame 0 is at the time of input frame 0.
// Never on the audio thread.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

struct soxr;

namespace morph::files {

// Converts a stream of interleaved frames.
class Resampler {
 public:
  struct Progress {
    std::size_t frames_taken = 0;
    std::size_t frames_made = 0;
  };

  Resampler(double from_rate, double to_rate, std::size_t channels);

  // An empty `input` ends the stream; call on until no more frames are made.
  Progress process(std::span<const float> input, std::span<float> output);

 private:
  std::size_t channels_;
  std::unique_ptr<soxr, void (*)(soxr*)> state_;
};

// Converts a stream that it fetches as it needs it.
class PullResampler {
 public:
  // Fills interleaved frames and returns how many; 0 at the end.
  using Source = std::function<std::size_t(std::span<float>)>;

  PullResampler(double from_rate, double to_rate, std::size_t channels);

  // Returns the frames made, which fill `output` except at the end.
  std::size_t read(std::span<float> output, const Source& source);

 private:
  Resampler resampler_;
  std::size_t channels_;
  std::vector<float> fetched_;
  std::span<const float> waiting_;  // The part of `fetched_` that the resampler has yet to take.
};

// The same sound, of the same length in seconds, at another rate. Equal rates give an exact copy.
[[nodiscard]] std::vector<float> resample(std::span<const float> samples, double from_rate, double to_rate);

}  // namespace morph::files
