#include "engine/nodes/tone/analysis/residual.hpp"

#include <bit>
#include <functional>
#include <vector>

#include "engine/analysis/smoothing.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/dsp/hann.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

// Sums over all frames, from which a band's Focus follows.
struct FocusSums {
  double weight = 0, offsets = 0, squares = 0;

  [[nodiscard]] Focus focus() const {
    if (weight == 0) return {};
    const double centre = offsets / weight;
    const double width = std::sqrt(12 * std::max(0.0, squares / weight - centre * centre));
    return {static_cast<float>(centre), static_cast<float>(std::clamp(width, 0.05, 1.0))};
  }
};

// Measures some of the bands through one length of window. A window smears each component over several narrow bands,
// so a bin's power is credited to the frequency that it really came from (Auger and Flandrin 1995).
class BandMeter {
 public:
  BandMeter(std::size_t length, std::size_t first_band, std::size_t end_band)
      : first_band_(first_band),
        end_band_(end_band),
        fft_(2 * std::bit_ceil(length)),
        window_(length),
        frame_(length),
        scale_(static_cast<float>(4 / (0.375 * static_cast<double>(length * fft_.size())))) {
    for (std::size_t i = 0; i < length; ++i) {
      const double place = static_cast<double>(i) / static_cast<double>(length);
      const double slope_hz = std::sin(2 * kPi * place) * kAnalysisRate / (2 * static_cast<double>(length));
      window_[i] = {static_cast<float>(dsp::hann(place)), static_cast<float>(slope_hz)};
    }
    const double bin_hz = kAnalysisRate / static_cast<double>(fft_.size());
    for (std::size_t bin = 1; bin < fft_.size() / 2; ++bin) {
      const double hz = static_cast<double>(bin) * bin_hz;
      const double band = noise_band_at(hz);
      if (band < static_cast<double>(first_band) - 3 || band > static_cast<double>(end_band) + 2) continue;
      bins_.push_back({bin, static_cast<float>(band), static_cast<float>(noise_band_at(hz + 1) - band)});
    }
  }

  void add(std::span<const float> residual, std::ptrdiff_t middle, std::span<float> powers, std::span<FocusSums> sums) {
    const std::ptrdiff_t first = middle - std::ssize(frame_) / 2;
    if (first + std::ssize(frame_) <= 0) return;
    for (std::ptrdiff_t i = 0; i < std::ssize(frame_); ++i) {
      frame_[i] = first + i >= 0 && first + i < std::ssize(residual) ? residual[first + i] * window_[i] : 0;
    }
    // One complex transform gives the spectra under both the window and its slope.
    const auto both = fft_.forward(frame_);
    for (const Bin& bin : bins_) {
      const std::complex<float> mirror = std::conj(both[both.size() - bin.index]);
      const std::complex<float> plain = (both[bin.index] + mirror) / 2.0F;
      const std::complex<float> sloped = (both[bin.index] - mirror) / 2.0F;  // Times i.
      const float power = std::norm(plain);
      const float shift_hz = (sloped.real() * plain.real() + sloped.imag() * plain.imag()) / (power + 1e-30F);
      const float place = bin.band + std::clamp(shift_hz * bin.bands_per_hz, -3.0F, 3.0F);
      const float nearest = std::floor(place + 0.5F);
      if (nearest < static_cast<float>(first_band_) || nearest >= static_cast<float>(end_band_)) continue;
      const auto band = static_cast<std::size_t>(nearest);
      powers[band] += scale_ * power;
      sums[band].weight += power;
      sums[band].offsets += power * (place - nearest);
      sums[band].squares += power * (place - nearest) * (place - nearest);
    }
  }

 private:
  struct Bin {
    std::size_t index;
    float band, bands_per_hz;
  };

  std::size_t first_band_, end_band_;
  dsp::ComplexFft<float> fft_;
  std::vector<std::complex<float>> window_, frame_;
  float scale_;
  std::vector<Bin> bins_;
};

}  // namespace

void measure_noise(std::span<const float> residual, ToneModel& model) {
  // Narrow bands need a long window; wide ones take a short one, which keeps a click short.
  constexpr std::size_t kFirstWideBand = 32;
  const auto hop = static_cast<std::size_t>(std::lround(model.hop_seconds * kAnalysisRate));
  std::array meters{BandMeter(std::max<std::size_t>(1024, 3 * hop), 0, kFirstWideBand),
                    BandMeter(std::max<std::size_t>(384, 3 * hop), kFirstWideBand, kNoiseBands)};
  Table powers(model.frames(), kNoiseBands);
  std::array<FocusSums, kNoiseBands> sums;
  for (std::size_t frame = 0; frame < model.frames(); ++frame) {
    // What a window would smear to before the start is folded back, or the attack would lose half its noise.
    for (const int side : {1, -1}) {
      for (BandMeter& meter : meters)
        meter.add(residual, side * static_cast<std::ptrdiff_t>(frame * hop), powers[frame], sums);
    }
  }
  std::transform(sums.begin(), sums.begin() + kFocusedBands, model.focus.begin(), std::mem_fn(&FocusSums::focus));

  // A narrow band is now and then left empty, which as a logarithm would punch a hole in the other sound of a morph.
  constexpr float kSteadyShare = 0.2F;
  model.noise = smoothed(powers, 2);
  for (std::size_t frame = 0; frame < model.frames(); ++frame) {
    std::ranges::transform(powers[frame], model.noise[frame], model.noise[frame].begin(), [&](float now, float steady) {
      return std::log(std::max(now + kSteadyShare * (steady - now), 1e-30F)) / 2;
    });
  }
}

}  // namespace morph::tone
