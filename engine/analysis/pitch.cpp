#include "engine/analysis/pitch.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "engine/analysis/median.hpp"
#include "engine/dsp/fft.hpp"

namespace morph::analysis {
namespace {

// Lags are tried in half samples, or a bright, high note would fall between two of them and read an octave low.
constexpr std::size_t kLagsPerSample = 2;

class PeriodFinder {
 public:
  PeriodFinder(std::span<const float> samples, double sample_rate, PitchRange range)
      : samples_(samples),
        lag_rate_(sample_rate * kLagsPerSample),
        length_(std::min(samples.size(), static_cast<std::size_t>(3 * sample_rate / range.low_hz) + 8)),
        shortest_(std::max(2 * kLagsPerSample, static_cast<std::size_t>(lag_rate_ / range.high_hz))),
        longest_(std::min(length_ * kLagsPerSample / 2, static_cast<std::size_t>(lag_rate_ / range.low_hz) + 2)),
        forward_(std::bit_ceil(length_ * 3 / 2 + 2)),
        inverse_(forward_.size() * kLagsPerSample),
        frame_(length_),
        energy_(length_ + 1),
        difference_(longest_ + 1),
        normalised_(longest_ + 1) {}

  PitchFrame at(std::size_t centre) {
    if (longest_ <= shortest_) return {};
    const std::size_t first = std::min(centre - std::min(centre, length_ / 2), samples_.size() - length_);
    const auto part = samples_.subspan(first, length_);
    const double mean = std::accumulate(part.begin(), part.end(), 0.0) / static_cast<double>(length_);
    for (std::size_t i = 0; i < length_; ++i) {
      const double sample = part[i] - mean;
      frame_[i] = static_cast<float>(sample);
      energy_[i + 1] = energy_[i] + sample * sample;
    }
    const double power = energy_.back() / static_cast<double>(length_);
    if (power < 1e-16) return {};
    find_differences();
    PitchFrame result = pick_dip();
    result.power = power;
    return result;
  }

 private:
  struct Dip {
    double lag, depth;
  };

  // The energy of the first so many half samples.
  [[nodiscard]] double energy_to(std::size_t lags) const {
    return (energy_[lags / kLagsPerSample] + energy_[(lags + 1) / kLagsPerSample]) / 2;
  }

  // Eqs. 7 and 8, over all pairs of samples in the frame, so that every lag is centred on the same moment.
  void find_differences() {
    const auto spectrum = forward_.forward(frame_);
    for (auto& bin : spectrum) bin = bin.real() * bin.real() + bin.imag() * bin.imag();
    const auto correlation = inverse_.inverse(spectrum);
    const std::size_t all = length_ * kLagsPerSample;
    double sum = 0;
    normalised_[0] = 1;
    for (std::size_t lag = 1; lag <= longest_; ++lag) {
      const double energy = energy_to(all - lag) + energy_.back() - energy_to(lag);
      difference_[lag] = std::max(0.0, 1 - 2.0 * kLagsPerSample * correlation[lag] / (energy + 1e-30));
      sum += difference_[lag];
      normalised_[lag] = sum > 0 ? difference_[lag] * static_cast<double>(lag) / sum : 1;
    }
  }

  [[nodiscard]] std::optional<Dip> dip_at(std::size_t lag) const {
    const double before = difference_[lag - 1];
    const double here = difference_[lag];
    const double after = difference_[lag + 1];
    if (here >= before || here > after) return {};
    const double shift = (before - after) / (2 * (before - 2 * here + after));
    const double bottom = std::max(0.0, here - (before - after) * shift / 4);
    return Dip{static_cast<double>(lag) + shift, here > 0 ? normalised_[lag] * bottom / here : 0};
  }

  // Every multiple of the period dips too, so take the first dip that is nearly as deep as the deepest.
  [[nodiscard]] PitchFrame pick_dip() const {
    double deepest = 1;
    for (std::size_t lag = shortest_; lag < longest_; ++lag) {
      if (const auto dip = dip_at(lag)) deepest = std::min(deepest, dip->depth);
    }
    std::optional<Dip> best;
    for (std::size_t lag = shortest_; lag < longest_; ++lag) {
      if (best && static_cast<double>(lag) > 1.2 * best->lag) break;
      const auto dip = dip_at(lag);
      if (dip && dip->depth <= (best ? best->depth : 1.5 * deepest + 0.04)) best = dip;
    }
    return best ? PitchFrame{lag_rate_ / best->lag, std::max(0.0, 1 - best->depth)} : PitchFrame{};
  }

  std::span<const float> samples_;
  double lag_rate_;
  std::size_t length_, shortest_, longest_;
  dsp::RealFft<float> forward_, inverse_;
  std::vector<float> frame_;
  std::vector<double> energy_, difference_, normalised_;
};

// The middles of the 20 ms stretches that lie within 30 dB of the loudest.
std::vector<std::size_t> sounding_places(std::span<const float> samples, double sample_rate) {
  const std::size_t step = std::min(samples.size(), static_cast<std::size_t>(0.02 * sample_rate) + 1);
  std::vector<double> energies;
  for (std::size_t first = 0; first + step <= samples.size(); first += step) {
    const auto part = samples.subspan(first, step);
    energies.push_back(std::inner_product(part.begin(), part.end(), part.begin(), 0.0));
  }
  const double least = std::ranges::max(energies) * 1e-3;
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < energies.size(); ++i) {
    if (energies[i] >= least) places.push_back(i * step + step / 2);
  }
  return places;
}

}  // namespace

std::vector<PitchFrame> track_pitch(std::span<const float> samples, double sample_rate, double hop_seconds,
                                    PitchRange range) {
  PeriodFinder finder(samples, sample_rate, range);
  const double hop = hop_seconds * sample_rate;
  std::vector<PitchFrame> track(static_cast<std::size_t>(static_cast<double>(samples.size()) / hop) + 1);
  for (std::size_t n = 0; n < track.size(); ++n) {
    track[n] = finder.at(static_cast<std::size_t>(static_cast<double>(n) * hop));
  }
  return track;
}

Pitch estimate_pitch(std::span<const float> samples, double sample_rate, std::optional<double> hint_hz) {
  constexpr std::size_t kMostFrames = 100;
  if (samples.empty()) return {};
  PeriodFinder finder(samples, sample_rate, hint_hz ? PitchRange{*hint_hz * 0.75, *hint_hz / 0.75} : PitchRange{});
  const std::vector<std::size_t> places = sounding_places(samples, sample_rate);
  const std::size_t frames = std::min(places.size(), kMostFrames);
  std::vector<double> pitches;
  for (std::size_t n = 0; n < frames; ++n) {
    const PitchFrame frame = finder.at(places[n * places.size() / frames]);
    if (frame.clarity >= kVoicedClarity) pitches.push_back(frame.hz);
  }
  if (pitches.empty()) return {};

  const double middle = median(pitches);
  const auto near =
      std::ranges::count_if(pitches, [&](double hz) { return std::abs(std::log2(hz / middle)) < 1 / 12.0; });
  const auto voiced = static_cast<double>(pitches.size());
  return {middle, voiced / static_cast<double>(frames), static_cast<double>(near) / voiced};
}

}  // namespace morph::analysis
