// The octave bands in which decay is measured and played.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace morph::analysis {

inline constexpr std::size_t kOctaves = 8;
inline constexpr std::array<double, kOctaves> kOctaveHz{125, 250, 500, 1000, 2000, 4000, 8000, 16000};
using PerOctave = std::array<double, kOctaves>;

// A Butterworth band-pass, as `gain` times the band outputs of state-variable filters in series.
struct BandPass {
  struct Section {
    double tangent;
    double damping;
  };
  std::vector<Section> sections;
  double gain = 0;  // 0 if the octave lies above half the sample rate.
};

[[nodiscard]] BandPass octave_filter(std::size_t octave, double width_octaves, std::ptrdiff_t sections,
                                     double sample_rate);

}  // namespace morph::analysis
