// The mel scale, and spectrograms on it.
#pragma once

#include <cmath>
#include <cstddef>
#include <span>

#include "engine/analysis/table.hpp"

namespace morph::analysis {

[[nodiscard]] inline double mel_of(double hz) noexcept { return 1127 * std::log1p(hz / 700); }
[[nodiscard]] inline double hz_of_mel(double mel) noexcept { return 700 * std::expm1(mel / 1127); }

// Triangular bands at even steps of mel, each reaching to its neighbours' centres.
struct MelBands {
  std::size_t count = 0;
  double lowest_mel = 0;
  double step_mel = 0;

  [[nodiscard]] double centre_hz(std::size_t band) const noexcept {
    return hz_of_mel(lowest_mel + static_cast<double>(band) * step_mel);
  }
};

inline constexpr std::size_t kMelWindow = 2048;
inline constexpr std::size_t kMelHop = 512;

// Power by time and band, through a Hann window. Row n is centred on sample `first_centre + n * kMelHop`, and there is
// silence on both sides of `samples`. Never on the audio thread.
[[nodiscard]] Table mel_spectrogram(std::span<const float> samples, double sample_rate, const MelBands& bands,
                                    std::size_t rows, std::size_t first_centre = 0);

}  // namespace morph::analysis
