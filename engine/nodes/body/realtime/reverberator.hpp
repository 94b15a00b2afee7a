#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "engine/analysis/octaves.hpp"
#include "engine/dsp/aligned.hpp"

namespace morph::body {

// Adds a dense tail to a signal, with its own decay and level in each octave (Penttinen 2001, section 3.2). Every
// octave has a feedback delay network to itself, in one vector lane. The feedback is orthogonal and then damped, so it
// is stable however the settings move. Made on a loader; audio thread from then on.
class Reverberator {
 public:
  static constexpr std::size_t kLines = 16;
  struct alignas(analysis::kOctaves * sizeof(float)) Bands : std::array<float, analysis::kOctaves> {};

  struct Setting {
    Bands log_seconds{};
    Bands level{};
    float size = 1;
  };

  explicit Reverberator(double sample_rate);

  void tune(const Setting& setting) noexcept;
  void process(std::span<float> samples) noexcept;

  void reset() noexcept;
  [[nodiscard]] float stored_energy() const noexcept { return memory_.envelope; }  // An upper estimate.

  // The rest is public for the sake of the kernels, which are compiled once for each vector target.
  struct alignas(2 * sizeof(Bands)) BandsTwice : std::array<float, 2 * analysis::kOctaves> {};

  struct Section {
    Bands tangent, damping;  // At size 1.
    Bands g, keep, cross;
    Bands band, low;
  };

  struct Memory {
    std::array<Section, 3> crossover;
    Bands crossover_gain, drive;
    std::array<BandsTwice, kLines> signs, losses;
    // The lines lie end to end in one ring, which turns by a step each sample.
    std::array<std::size_t, kLines + 1> starts;
    dsp::AlignedFloats ring;
    std::size_t turn;
    float sample_rate;
    float envelope, envelope_keep;
  };

 private:
  Memory memory_{};
};

}  // namespace morph::body
