#include "engine/nodes/partials/analysis/sdif_tracks.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/analysis/median.hpp"
#include "engine/nodes/partials/analysis/grouping.hpp"

namespace morph::partials {
namespace {

constexpr double kOnGrid = 1e-3;  // In frames.

double choose_hop(std::span<const files::SdifTrack> tracks, double start, double end) {
  constexpr double kFinest = 0.001;
  constexpr double kCoarsest = 0.0125;
  std::vector<double> steps;
  double track_seconds = 0;
  for (const files::SdifTrack& track : tracks) {
    for (std::size_t i = 1; i < track.size(); ++i) steps.push_back(track[i].seconds - track[i - 1].seconds);
    track_seconds += std::max(0.0, std::min(track.back().seconds, end) - std::max(track.front().seconds, start));
  }
  double hop = kCoarsest;
  if (!steps.empty()) {
    const double usual = std::clamp(analysis::median(steps), kFinest, 1.0);
    hop = usual / std::ceil(usual / kCoarsest);
  }
  const double strand_seconds = static_cast<double>(std::min(tracks.size(), kMostHarmonics)) * (end - start);
  const double most_cells = 2e6 + 64 * static_cast<double>(steps.size());
  const double most_frames = 8192 + 2 * static_cast<double>(steps.size());
  return std::max({hop, std::max(track_seconds, strand_seconds) / most_cells, (end - start) / most_frames});
}

// Some programs write a frequency of 0 where a track is silent.
Point point_between(const files::SdifPoint& from, const files::SdifPoint& to, double part) {
  if (part < kOnGrid) return {from.hz, from.amplitude};
  if (part > 1 - kOnGrid) return {to.hz, to.amplitude};
  const auto share = static_cast<float>(part);
  return {from.hz > 0 && to.hz > 0 ? std::lerp(from.hz, to.hz, share) : std::max(from.hz, to.hz),
          std::lerp(from.amplitude, to.amplitude, share)};
}

void add_on_grid(const files::SdifTrack& track, double start, Tracks& result) {
  double first = std::ceil((track.front().seconds - start) / result.hop_seconds - kOnGrid);
  double last = std::floor((track.back().seconds - start) / result.hop_seconds + kOnGrid);
  last = std::min(std::max(last, first), static_cast<double>(result.frames - 1));  // Even the shortest gets a frame.
  first = std::max(first, 0.0);
  if (first > last) return;

  std::vector<Point> points(static_cast<std::size_t>(last - first) + 1);
  std::size_t next = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double seconds = start + (first + static_cast<double>(i)) * result.hop_seconds;
    while (next + 1 < track.size() && track[next].seconds < seconds) ++next;
    const files::SdifPoint& from = track[next - std::min<std::size_t>(next, 1)];
    const files::SdifPoint& to = track[next];
    const Point point = point_between(from, to, next == 0 ? 0 : (seconds - from.seconds) / (to.seconds - from.seconds));
    if (point.hz >= kLowestHz && point.hz <= kHighestHz && is_amplitude(point.amplitude)) points[i] = point;
  }
  add_sounding_runs(points, static_cast<std::size_t>(first), result.all);
}

}  // namespace

Tracks from_sdif(std::span<const files::SdifTrack> tracks, double start, double end) {
  Tracks result{.hop_seconds = choose_hop(tracks, start, end)};
  result.frames = static_cast<std::size_t>((end - start) / result.hop_seconds + kOnGrid) + 1;
  for (const files::SdifTrack& track : tracks) add_on_grid(track, start, result);
  // A last frame with nothing in it only closes the tracks.
  const auto sounds_last = [&](const Track& track) { return track.end() == result.frames; };
  if (std::ranges::none_of(result.all, sounds_last)) --result.frames;
  return result;
}

std::vector<files::SdifTrack> to_sdif(const Tracks& tracks) {
  std::vector<files::SdifTrack> result;
  for (const Track& track : tracks.all) {
    files::SdifTrack& points = result.emplace_back();
    // Tracks that all started in phase would add up to a spike.
    auto cycles = std::numbers::phi * std::pow(static_cast<double>(result.size() % 1024), 2);
    const auto add = [&](std::size_t frame, float hz, float amplitude) {
      if (!points.empty()) cycles += (points.back().hz + hz) / 2 * tracks.hop_seconds;
      cycles -= std::floor(cycles);  // As Loris writes phases: from 0 to 2π.
      points.push_back({static_cast<double>(frame) * tracks.hop_seconds, hz, amplitude,
                        static_cast<float>(2 * std::numbers::pi * cycles)});
    };
    if (track.first > 0) add(track.first - 1, track.points.front().hz, 0);
    for (std::size_t i = 0; i < track.points.size(); ++i) {
      add(track.first + i, track.points[i].hz, track.points[i].amplitude);
    }
    add(track.end(), track.points.back().hz, 0);
  }
  return result;
}

}  // namespace morph::partials
