#include "engine/analysis/mel.hpp"

#include <functional>
#include <vector>

#include "engine/dsp/fft.hpp"
#include "engine/dsp/hann.hpp"

namespace morph::analysis {
namespace {

// Where one bin's power goes. Bands count from 1 here, so that there is room for what falls below the lowest.
struct BinShare {
  std::size_t lower_band;
  float upper_share;
};

std::vector<BinShare> bin_shares(const MelBands& bands, double sample_rate) {
  std::vector<BinShare> bins;
  while (bins.size() <= kMelWindow / 2) {
    const double hz = static_cast<double>(bins.size()) * sample_rate / kMelWindow;
    const double place = std::max(0.0, (mel_of(hz) - bands.lowest_mel) / bands.step_mel + 1);
    if (place >= static_cast<double>(bands.count + 1)) break;
    bins.push_back({static_cast<std::size_t>(place), static_cast<float>(place - std::floor(place))});
  }
  return bins;
}

}  // namespace

Table mel_spectrogram(std::span<const float> samples, double sample_rate, const MelBands& bands, std::size_t rows,
                      std::size_t first_centre) {
  const std::size_t lead_in = std::min(first_centre, kMelWindow / 2);
  samples = samples.subspan(std::min(first_centre - lead_in, samples.size()));
  std::vector<float> padded(rows * kMelHop + kMelWindow);
  const std::span inside = std::span(padded).subspan(kMelWindow / 2 - lead_in);
  std::copy_n(samples.begin(), std::min(samples.size(), inside.size()), inside.begin());

  const std::vector<BinShare> bins = bin_shares(bands, sample_rate);
  const std::vector<float> window = dsp::hann_window<float>(kMelWindow);
  dsp::RealFft<float> fft(kMelWindow);
  std::vector<float> frame(kMelWindow);
  std::vector<float> powers(bands.count + 2);
  Table spectrogram(rows, bands.count);
  for (std::size_t row = 0; row < rows; ++row) {
    std::transform(window.begin(), window.end(), &padded[row * kMelHop], frame.begin(), std::multiplies{});
    const auto spectrum = fft.forward(frame);
    std::ranges::fill(powers, 0.0F);
    for (std::size_t bin = 0; bin < bins.size(); ++bin) {
      const float power = std::norm(spectrum[bin]);
      powers[bins[bin].lower_band] += (1 - bins[bin].upper_share) * power;
      powers[bins[bin].lower_band + 1] += bins[bin].upper_share * power;
    }
    std::copy_n(powers.begin() + 1, bands.count, spectrogram[row].begin());
  }
  return spectrogram;
}

}  // namespace morph::analysis
