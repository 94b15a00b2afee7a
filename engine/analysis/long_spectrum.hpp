// Never on the audio thread.
#pragma once

#include <optional>
#include <span>
#include <vector>

namespace morph::analysis {

inline constexpr double kHighestHeardHz = 20000;

// The factor by which IEC 61672's curve A weights power, but for a constant.
[[nodiscard]] double a_weight(double hz) noexcept;

// The mean power spectrum of a whole recording, fine enough to tell steady partials from noise.
class LongSpectrum {
 public:
  struct Peak {
    double hz = 0;
    double power = 0;  // Of its highest bin.
  };

  LongSpectrum(std::span<const float> samples, double sample_rate);

  // Those that stand well clear of the noise around them, by rising frequency.
  [[nodiscard]] const std::vector<Peak>& peaks() const noexcept { return peaks_; }
  [[nodiscard]] std::optional<Peak> strongest_near(double hz, double reach_hz) const;

  // The share of all power that lies within `reach_hz` of a frequency.
  [[nodiscard]] double share_near(double hz, double reach_hz) const;

  // The share of loudness that lies below a frequency, going by A-weighted power.
  [[nodiscard]] double heard_share_below(double hz) const;

  // Half the width of a steady partial's peak.
  [[nodiscard]] double resolution_hz() const noexcept { return resolution_hz_; }

 private:
  void find_peaks();

  double bin_hz_ = 0;
  double resolution_hz_ = 0;
  double total_ = 0;
  std::vector<float> power_;
  std::vector<Peak> peaks_;
};

}  // namespace morph::analysis
