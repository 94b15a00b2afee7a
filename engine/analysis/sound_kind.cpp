#include "engine/analysis/sound_kind.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <vector>

#include "engine/analysis/median.hpp"
#include "engine/analysis/onsets.hpp"
#include "engine/analysis/pitch.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/dsp/hann.hpp"
#include "engine/dsp/peak.hpp"

namespace morph::analysis {
namespace {

// Taps on guitars and violins, and small rooms, fall by 30 dB within 0.25 s. Undamped notes take 0.4 s or more.
constexpr double kLongestTapSeconds = 0.35;

// A resonance falls by 30 dB in about Q cycles. Wood has a Q of some tens, and a string one of hundreds.
constexpr double kMostTapCycles = 40;
constexpr double kFewestNoteCycles = 100;

// The power of what goes on from the start and for much of the time, such as hum; 0 if nothing stands out from it.
double background_power(std::vector<double> powers) {
  std::erase(powers, 0.0);
  const double at_start = powers.front();
  const auto fifth = powers.begin() + std::ssize(powers) / 5;
  std::ranges::nth_element(powers, fifth);
  const double background = std::min(at_start, *fifth);
  return background < std::ranges::max(powers) / 10 ? background : 0;
}

// The stretch around the loudest moment that stays within 30 dB of it and clear of the background, without any offset.
// Empty for silence.
std::vector<float> loudest_event(std::span<const float> samples, double sample_rate) {
  constexpr std::ptrdiff_t kLongestDip = 4;  // In windows. A low note has dips between its periods.
  const auto window = static_cast<std::size_t>(0.01 * sample_rate) + 1;
  const auto offset =
      static_cast<float>(std::accumulate(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size()));
  std::vector<double> powers((samples.size() + window - 1) / window);
  for (std::size_t n = 0; n < samples.size(); ++n) {
    const double sample = double{samples[n]} - offset;
    if (samples[n] != 0) powers[n / window] += sample * sample;
  }
  const auto peak = std::ranges::max_element(powers);
  if (peak == powers.end() || *peak == 0) return {};
  const double least = std::max(*peak / 1000, 4 * background_power(powers));

  const auto reach = [&](std::ptrdiff_t step) {
    std::ptrdiff_t edge = peak - powers.begin();
    for (std::ptrdiff_t i = edge; i >= 0 && i < std::ssize(powers) && (i - edge) * step <= kLongestDip; i += step) {
      if (powers[i] >= least) edge = i;
    }
    return static_cast<std::size_t>(edge);
  };
  const auto part = samples.first(std::min(samples.size(), (reach(1) + 1) * window)).subspan(reach(-1) * window);
  std::vector<float> event(part.begin(), part.end());
  for (float& sample : event) sample -= offset;
  return event;
}

// Whether the second half is much weaker than the first, counted from where the sound begins.
bool dies_away(std::span<const float> event) {
  const auto size_of = [](float sample) { return std::abs(sample); };
  const float onset = size_of(std::ranges::max(event, {}, size_of)) / 10;
  const std::span sound(std::ranges::find_if(event, [&](float sample) { return size_of(sample) >= onset; }),
                        event.end());
  return mean_power(sound.last(sound.size() / 2)) < 0.25 * mean_power(sound);
}

// Whether its peak is a brief strike over a sound that goes on before and after, as when hum nearly covers a tap.
bool peaks_over_drone(std::span<const float> event, double sample_rate) {
  const auto step = static_cast<std::size_t>(0.1 * sample_rate);
  const auto peak = std::ranges::max_element(event, {}, [](float sample) { return std::abs(sample); });
  const auto at = static_cast<std::size_t>(peak - event.begin());
  if (at < 2 * step || at + 3 * step > event.size()) return false;
  const float around =
      std::max(dsp::peak_of(event.subspan(at - 2 * step, step)), dsp::peak_of(event.subspan(at + 2 * step, step)));
  return std::abs(*peak) > 3 * around;
}

// Whether the sound after the attack is mostly spectral lines, as that of a bell or a chord is. A body's lowest
// resonances are narrow too, so only lines above them count.
bool has_lines(std::span<const float> event, double sample_rate) {
  constexpr double kLowestHz = 250, kBandHz = 200, kLineOverMedian = 50;
  event = event.subspan(static_cast<std::size_t>(0.05 * sample_rate));
  std::vector<double> part(std::min(event.size(), static_cast<std::size_t>(0.5 * sample_rate)));
  for (std::size_t n = 0; n < part.size(); ++n) {
    part[n] = event[n] * dsp::hann(static_cast<double>(n) / static_cast<double>(part.size()));
  }
  const std::size_t size = std::bit_ceil(part.size());
  const std::vector<double> power = dsp::power_spectrum(part, size);
  const auto bins = [&](double hz) { return static_cast<std::size_t>(hz * static_cast<double>(size) / sample_rate); };
  double in_lines = 0, in_bands = 0;
  for (std::size_t first = bins(kLowestHz); first + bins(kBandHz) <= power.size(); first += bins(kBandHz)) {
    const auto band = std::span(power).subspan(first, bins(kBandHz));
    const double least = kLineOverMedian * median(band);
    for (const double bin : band) in_lines += bin > least ? bin : 0;
    in_bands += std::accumulate(band.begin(), band.end(), 0.0);
  }
  return in_lines > 0.5 * in_bands && in_lines > 0.02 * std::accumulate(power.begin(), power.end(), 0.0);
}

}  // namespace

bool is_tap(std::span<const float> samples, double sample_rate) {
  const auto frames = static_cast<double>(loudest_event(samples, sample_rate).size());
  return frames <= kLongestTapSeconds * sample_rate && classify_sound(samples, sample_rate) == SoundKind::kTap;
}

SoundKind classify_sound(std::span<const float> samples, double sample_rate) {
  const std::vector<float> event = loudest_event(samples, sample_rate);
  if (event.empty()) return SoundKind::kUnclear;
  const double seconds = static_cast<double>(event.size()) / sample_rate;
  const bool is_long = seconds > kLongestTapSeconds;
  const bool is_struck = !is_long && dies_away(event);
  const Pitch pitch = estimate_pitch(event, sample_rate);
  const double cycles = pitch.voiced >= (is_struck ? 0.9 : 0.5) ? seconds * pitch.hz : 0;

  if (is_struck) {
    if (pitch.steady < 0.8 || cycles <= kMostTapCycles) return SoundKind::kTap;
    return cycles >= kFewestNoteCycles ? SoundKind::kNote : SoundKind::kUnclear;
  }
  if (cycles <= kMostTapCycles && !(is_long && has_lines(event, sample_rate))) return SoundKind::kUnclear;
  // One stroke is one note, even if its pitch is as hard to follow as a bell's.
  const auto energy_of = [](std::span<const float> part) {
    return mean_power(part) * static_cast<double>(part.size());
  };
  if (!dies_away(event) || energy_of(event) < 0.9 * energy_of(samples)) {
    const Pitch overall = estimate_pitch(samples, sample_rate);
    if (overall.voiced > 0 && overall.steady < 0.6) return SoundKind::kPhrase;
  }
  return peaks_over_drone(event, sample_rate) ? SoundKind::kUnclear : SoundKind::kNote;
}

}  // namespace morph::analysis
