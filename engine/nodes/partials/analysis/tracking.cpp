#include "engine/nodes/partials/analysis/tracking.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "engine/dsp/peak.hpp"
#include "engine/nodes/partials/analysis/modal_distribution.hpp"

namespace morph::partials {
namespace {

constexpr double kShortestHopSeconds = 0.002;
constexpr double kLongestHopSeconds = 0.010;
constexpr float kHighestAudibleHz = 20000;

// Shares of the largest sample.
constexpr float kFaintestPeak = 3e-5F;
constexpr float kFaintestBlip = 1e-3F;  // Of a track that lasts only a frame or two.

// A change of level or pitch leaves ripples beside a partial, and the window leaves side lobes further out. Both
// belong to the partial. Distances are in units of the spacing.
bool belongs_to(double height, double neighbour, double distance, double lobe) {
  return height < neighbour * (distance < lobe ? 1 : 1e-5);
}

std::vector<std::size_t> find_summits(std::span<const double> slice, double spacing_bins, double lobe) {
  std::vector<std::size_t> maxima;
  for (std::size_t bin = 0; bin + 1 < slice.size(); ++bin) {
    if (slice[bin] > (bin > 0 ? slice[bin - 1] : 0) && slice[bin] >= slice[bin + 1] && slice[bin] > 0) {
      maxima.push_back(bin);
    }
  }
  const auto reach = static_cast<std::size_t>(0.75 * spacing_bins);
  std::vector<std::size_t> summits;
  auto nearest = maxima.begin();
  for (const std::size_t bin : maxima) {
    while (*nearest + reach < bin) ++nearest;
    bool stands_alone = true;
    for (auto other = nearest; other != maxima.end() && *other <= bin + reach; ++other) {
      const double distance = std::abs(static_cast<double>(*other) - static_cast<double>(bin)) / spacing_bins;
      if (belongs_to(slice[bin], slice[*other], distance, lobe)) stands_alone = false;
    }
    if (stands_alone) summits.push_back(bin);
  }
  return summits;
}

// Where the distribution is nearest to nothing. Two bins together, or any change of sign would pass for a valley.
std::size_t valley_between(std::span<const double> slice, std::size_t low, std::size_t high) {
  const auto depth = [&](std::size_t bin) { return std::abs(slice[bin - 1]) + std::abs(slice[bin]); };
  std::size_t valley = high;
  for (std::size_t bin = low + 1; bin < high; ++bin) {
    if (depth(bin) < depth(valley)) valley = bin;
  }
  return valley;
}

}  // namespace

std::vector<Point> find_peaks(std::span<const double> slice, double bin_hz, double spacing_hz) {
  const double spacing_bins = spacing_hz / bin_hz;
  const auto reach = static_cast<std::size_t>(spacing_bins);
  const double lobe = std::max(0.25, 2.5 / ModalDistribution::window_periods(spacing_hz));
  const std::vector<std::size_t> summits = find_summits(slice, spacing_bins, lobe);
  std::vector<Point> peaks;
  std::size_t from = 0;
  for (std::size_t i = 0; i < summits.size(); ++i) {
    const std::size_t summit = summits[i];
    const std::size_t to = i + 1 < summits.size() ? valley_between(slice, summit, summits[i + 1]) : slice.size();
    const std::size_t low = std::max(from, summit - std::min(summit, reach));
    const std::size_t high = std::min(to, summit + reach + 1);
    double power = 0;
    double moment = 0;
    for (std::size_t bin = low; bin < high; ++bin) {
      power += slice[bin];
      moment += slice[bin] * static_cast<double>(bin);
    }
    if (power > 0) {
      // Negative bins can throw the mean out of its own band.
      const double mean = std::clamp(moment / power, static_cast<double>(low), static_cast<double>(high - 1));
      peaks.push_back({static_cast<float>(mean * bin_hz), static_cast<float>(2 * std::sqrt(power))});
    }
    from = to;
  }
  return peaks;
}

void Tracker::add_frame(std::span<const Point> peaks) {
  const auto distance = [&](std::size_t live, std::size_t peak) {
    if (live >= alive_.size() || peak >= peaks.size()) return std::numeric_limits<float>::infinity();
    return std::abs(tracks_[alive_[live]].points.back().hz - peaks[peak].hz);
  };

  std::vector<std::optional<std::size_t>> owners(peaks.size());
  std::size_t first_free = 0;
  for (std::size_t live = 0; live < alive_.size(); ++live) {
    std::size_t peak = first_free;
    while (distance(live, peak + 1) < distance(live, peak)) ++peak;
    // The nearest peak goes to the next track if that is nearer still, which leaves this one the peak below.
    if (distance(live + 1, peak) < distance(live, peak)) {
      if (peak == first_free) continue;
      --peak;
    }
    if (distance(live, peak) >= interval_hz_) continue;
    owners[peak] = alive_[live];
    first_free = peak + 1;
  }

  alive_.clear();
  for (std::size_t peak = 0; peak < peaks.size(); ++peak) {
    alive_.push_back(owners[peak].value_or(tracks_.size()));
    if (!owners[peak]) tracks_.push_back({.first = frame_});
    tracks_[alive_.back()].points.push_back(peaks[peak]);
  }
  ++frame_;
}

Tracks find_tracks(std::span<const float> samples, double sample_rate, double spacing_hz) {
  const double hop_seconds = std::clamp(1 / spacing_hz, kShortestHopSeconds, kLongestHopSeconds);
  const auto hop = static_cast<std::size_t>(std::ceil(hop_seconds * sample_rate));
  const float largest = dsp::peak_of(samples);

  ModalDistribution distribution(sample_rate, spacing_hz);
  Tracker tracker(0.4 * spacing_hz);
  Tracks tracks{.hop_seconds = static_cast<double>(hop) / sample_rate, .frames = (samples.size() + hop - 1) / hop};
  for (std::size_t frame = 0; frame < tracks.frames; ++frame) {
    std::vector<Point> peaks = find_peaks(distribution.slice(samples, frame * hop), distribution.bin_hz(), spacing_hz);
    std::erase_if(peaks, [&](const Point& peak) {
      return peak.amplitude < kFaintestPeak * largest || peak.hz < 2 * kLowestHz || peak.hz > kHighestAudibleHz;
    });
    tracker.add_frame(peaks);
  }
  tracks.all = std::move(tracker).finish();
  std::erase_if(tracks.all, [&](const Track& track) {
    return track.points.size() < 3 && peak_of(track) < kFaintestBlip * largest;
  });
  return tracks;
}

}  // namespace morph::partials
