#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/analysis/octaves.hpp"
#include "engine/dsp/aligned.hpp"

namespace morph::body {

// Adds a dense tail to a signal, with its own decay and level in each octave (Penttinen 2001, section 3.2). Every
// octave has a feedback delay network to itself, in one vector lane. The feedback is orthogonal and then damped, so it
// is stable however the settings move. The channels share their setting. Made on a loader; audio thread from then on.
class Reverberator {
 public:
  static constexpr std::size_t kLines = 16;
  struct alignas(analysis::kOctaves * sizeof(float)) Bands : std::array<float, analysis::kOctaves> {};

  struct Setting {
    Bands log_seconds{};
    Bands level{};
    float size = 1;
  };

  explicit Reverberator(double sample_rate, std::size_t channels = 1);

  void tune(const Setting& setting) noexcept;
  void process(std::size_t channel, std::span<float> samples) noexcept;

  void reset(std::size_t channel) noexcept;
  // An upper estimate.
  [[nodiscard]] float stored_energy(std::size_t channel) const noexcept { return channels_[channel].envelope; }

  // The rest is public for the sake of the kernels, which are compiled once for each vector target.
  struct alignas(2 * sizeof(Bands)) BandsTwice : std::array<float, 2 * analysis::kOctaves> {};

  struct Section {
    Bands tangent, damping;  // At size 1.
    Bands g, keep, cross;
  };

  static constexpr std::size_t kSections = 3;

  struct Network {
    std::array<Section, kSections> crossover;
    Bands crossover_gain, drive;
    std::array<BandsTwice, kLines> signs, losses;
    std::array<std::size_t, kLines + 1> starts;  // Of the lines, in a channel's ring.
    float sample_rate;
    float envelope_keep;
  };

  struct Channel {
    std::array<Bands, kSections> band, low;  // The crossover's states.
    dsp::AlignedFloats ring;                 // The lines lie end to end in it, and it turns by a step each sample.
    std::size_t turn;
    float envelope;
  };

 private:
  Network network_{};
  std::vector<Channel> channels_;
};

}  // namespace morph::body
