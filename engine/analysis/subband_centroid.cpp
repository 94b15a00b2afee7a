#include "engine/analysis/subband_centroid.hpp"

#include <algorithm>
#include <cmath>

#include "engine/dsp/hann.hpp"

namespace morph::analysis {

SubbandCentroid::SubbandCentroid() : window_(dsp::hann_window<double>(kFrames)), windowed_(kFrames) {}

double SubbandCentroid::operator()(std::span<const float> sound) {
  constexpr std::size_t kBands = 24;
  constexpr std::size_t kBinsInBand = kFrames / 2 / kBands;
  constexpr double kPeak = 32767;

  sound = sound.first(std::min(sound.size(), kFrames));
  float peak = 0;
  for (const float sample : sound) peak = std::max(peak, std::abs(sample));
  if (peak == 0) return 0;
  const double scale = kPeak / peak;
  for (std::size_t n = 0; n < sound.size(); ++n) windowed_[n] = scale * window_[n] * sound[n];
  const auto spectrum = fft_.forward(std::span(windowed_).first(sound.size()));

  double moment = 0;
  double total = 0;
  for (std::size_t band = 0; band < kBands; ++band) {
    double power = 0;
    for (const auto bin : spectrum.subspan(band * kBinsInBand, kBinsInBand)) {
      power += bin.real() * bin.real() + bin.imag() * bin.imag();
    }
    const double level = std::log1p(power / kBinsInBand);
    moment += level * (static_cast<double>(band) + 0.5) / kBands;
    total += level;
  }
  return total > 0 ? moment / total : 0;
}

}  // namespace morph::analysis
