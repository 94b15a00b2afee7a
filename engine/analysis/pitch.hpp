// The period of a waveform, by YIN (de Cheveigné and Kawahara 2002). Never on the audio thread.
#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <vector>

namespace morph::analysis {

// Within a semitone. Never so if either is 0.
[[nodiscard]] inline bool is_same_note(double a_hz, double b_hz) noexcept {
  return std::abs(12 * std::log2(a_hz / b_hz)) < 1;
}

struct PitchRange {
  double low_hz = 25;
  double high_hz = 4500;
};

struct PitchFrame {
  double hz = 0;       // 0 where there is silence or too little signal to tell.
  double clarity = 0;  // 1 for a periodic signal, near 0 for noise.
  double power = 0;
};

// A frame whose clarity is under this has no pitch to speak of.
inline constexpr double kVoicedClarity = 0.7;

// Frame n is centred on n * hop_seconds, and looks at three periods of the range's lowest pitch.
[[nodiscard]] std::vector<PitchFrame> track_pitch(std::span<const float> samples, double sample_rate,
                                                  double hop_seconds, PitchRange range = {});

struct Pitch {
  double hz = 0;      // The median over the sounding part; 0 if no part of it has a pitch.
  double voiced = 0;  // The share of the sounding part that has a pitch.
  double steady = 0;  // The share of that which lies within a semitone of `hz`: low for speech or a tune.
};

// One pitch for a whole note, from a bounded number of frames. A hint keeps the search within a fourth of it.
[[nodiscard]] Pitch estimate_pitch(std::span<const float> samples, double sample_rate,
                                   std::optional<double> hint_hz = {});

}  // namespace morph::analysis
