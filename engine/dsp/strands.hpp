#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace morph::dsp {

// A note that is spread over several channels is rendered in strands: partial k goes to strand k % kStrands.
inline constexpr std::size_t kStrands = 8;

// Some frames of one strand.
inline constexpr std::size_t kMaxStrandFrames = 128;
struct alignas(64) Strand : std::array<float, kMaxStrandFrames> {};
using Strands = std::span<Strand, kStrands>;

// For a sound that was all in the first strand until `done` frames ago: hands the other strands their shares bit by
// bit, until `length` frames have passed. The sum stays as it is.
inline void fan_out(Strands strands, std::size_t frames, std::size_t done, std::size_t length) noexcept {
  for (Strand& strand : strands.subspan<1>()) {
    for (std::size_t i = 0; i < frames && done + i < length; ++i) {
      const float kept_back = strand[i] * (1 - static_cast<float>(done + i) / static_cast<float>(length));
      strands[0][i] += kept_back;
      strand[i] -= kept_back;
    }
  }
}

}  // namespace morph::dsp
