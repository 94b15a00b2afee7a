#include "engine/nodes/partials/analysis/analysis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/nodes/partials/analysis/modal_distribution.hpp"
#include "engine/nodes/partials/analysis/tracking.hpp"

namespace morph::partials {
namespace {

// For sounds with no fundamental. A finer resolution smears attacks by more than it gains.
constexpr double kClosestSpacingHz = 40;
constexpr double kWidestSpacingHz = 250;

// A partial lasts if it is still this near after this long.
constexpr double kLastingSeconds = 0.08;
constexpr float kLastingHz = 3;

// Only partials that last are heard apart. The thicket of peaks in a stroke is better served by a short window.
bool lasts(const Point& peak, const std::vector<Point>& later) {
  return std::ranges::any_of(later, [&](const Point& other) {
    return std::abs(other.hz - peak.hz) < kLastingHz && other.amplitude > peak.amplitude / 2 &&
           other.amplitude < 2 * peak.amplitude;
  });
}

// The distance between the closest strong partials, from a few slices at the finest resolution. Loud ones count most.
double closest_spacing(std::span<const float> samples, double sample_rate) {
  constexpr std::size_t kSlices = 32;
  ModalDistribution distribution(sample_rate, kClosestSpacingHz);
  const auto peaks_at = [&](std::size_t centre) {
    return find_peaks(distribution.slice(samples, centre), distribution.bin_hz(), kClosestSpacingHz);
  };
  double sum = 0;
  double weights = 0;
  for (std::size_t slice = 0; slice < kSlices; ++slice) {
    const std::size_t centre = samples.size() * (2 * slice + 1) / (2 * kSlices);
    std::vector<Point> peaks = peaks_at(centre);
    const std::vector<Point> later = peaks_at(centre + static_cast<std::size_t>(kLastingSeconds * sample_rate));
    if (peaks.empty()) continue;
    const float loudest = std::ranges::max(peaks, {}, &Point::amplitude).amplitude;
    std::erase_if(peaks, [&](const Point& peak) { return peak.amplitude < 0.03F * loudest || !lasts(peak, later); });
    double closest = kWidestSpacingHz;
    for (std::size_t i = 1; i < peaks.size(); ++i) closest = std::min<double>(closest, peaks[i].hz - peaks[i - 1].hz);
    sum += loudest * std::log(std::max(closest, kClosestSpacingHz));
    weights += loudest;
  }
  return weights > 0 ? std::exp(sum / weights) : kWidestSpacingHz;
}

}  // namespace

Analysis analyse(std::span<const float> samples, double sample_rate, std::optional<double> pitch_hint_hz) {
  const PitchGuess guess = guess_pitch(samples, sample_rate, pitch_hint_hz);
  if (guess.hz > 0) {
    const double spacing_hz = std::min(guess.lowest_hz, sample_rate / 4);
    Tracks tracks = find_tracks(samples, sample_rate, spacing_hz);
    if (auto tuning = harmonic_tuning(tracks, guess)) return {std::move(tracks), std::move(*tuning), spacing_hz};
  }
  Analysis analysis{.spacing_hz = closest_spacing(samples, sample_rate)};
  analysis.tracks = find_tracks(samples, sample_rate, analysis.spacing_hz);
  if (!analysis.tracks.all.empty()) analysis.tuning = inharmonic_tuning(analysis.tracks, guess, pitch_hint_hz);
  return analysis;
}

Analysis analyse(Tracks tracks, std::optional<double> pitch_hint_hz) {
  const PitchGuess guess = guess_pitch(tracks, pitch_hint_hz);
  std::optional<Tuning> tuning = harmonic_tuning(tracks, guess);
  if (!tuning) tuning = inharmonic_tuning(tracks, guess, pitch_hint_hz);
  return {std::move(tracks), std::move(*tuning)};
}

bool is_noise(const Analysis& analysis) {
  constexpr double kMostLastingShare = 0.25;
  constexpr double kFewestAtOnce = 5;
  if (analysis.tuning.texture != Texture::kInharmonic) return false;
  const Tracks& tracks = analysis.tracks;
  const auto lag = static_cast<std::size_t>(std::ceil(kLastingSeconds / tracks.hop_seconds));
  std::vector<double> frame_powers(tracks.frames);
  double total = 0, lasting = 0, squares = 0;
  for (const Track& track : tracks.all) {
    for (std::size_t i = 0; i < track.points.size(); ++i) {
      const Point& point = track.points[i];
      const double power = double{point.amplitude} * point.amplitude;
      frame_powers[track.first + i] += power;
      total += power;
      squares += power * power;
      if (i + lag < track.points.size() && std::abs(track.points[i + lag].hz - point.hz) < kLastingHz) lasting += power;
    }
  }
  // For n equal partials this comes to n.
  const double at_once =
      std::inner_product(frame_powers.begin(), frame_powers.end(), frame_powers.begin(), 0.0) / squares;
  return lasting < kMostLastingShare * total && at_once > kFewestAtOnce;
}

}  // namespace morph::partials
