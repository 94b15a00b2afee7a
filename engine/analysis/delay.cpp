#include "engine/analysis/delay.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

#include "engine/dsp/fft.hpp"

namespace morph::analysis {

// The peak of the cross-correlation, with the spectrum nearly flattened so that a steady note does not give a peak at
// every period.
std::ptrdiff_t find_delay(std::span<const float> microphone, std::span<const float> pickup, double sample_rate) {
  const std::size_t reach = std::bit_ceil(
      std::min(static_cast<std::size_t>(kMostDelaySeconds * sample_rate), std::max(microphone.size(), pickup.size())));
  dsp::RealFft<float> fft(4 * reach);
  std::vector<std::complex<float>> cross(fft.bins()), of_pickup;
  std::vector<float> around(4 * reach);
  for (std::size_t start = 0; start < pickup.size(); start += 2 * reach) {
    const auto x = fft.forward(pickup.subspan(start, std::min(2 * reach, pickup.size() - start)));
    of_pickup.assign(x.begin(), x.end());
    for (std::size_t n = 0; n < around.size(); ++n) {
      around[n] = start + n >= reach && start + n - reach < microphone.size() ? microphone[start + n - reach] : 0;
    }
    const auto y = fft.forward(around);
    for (std::size_t bin = 0; bin < cross.size(); ++bin) cross[bin] += std::conj(of_pickup[bin]) * y[bin];
  }
  for (std::complex<float>& bin : cross)
    bin *= static_cast<float>(std::pow(std::norm(std::complex<double>(bin)) + 1e-30, -0.4));
  const auto correlation = fft.inverse(cross).first(2 * reach);
  const auto peak = std::ranges::max_element(correlation, {}, [](float value) { return std::abs(value); });
  return peak - correlation.begin() - static_cast<std::ptrdiff_t>(reach);
}

}  // namespace morph::analysis
