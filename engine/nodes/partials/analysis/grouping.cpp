#include "engine/nodes/partials/analysis/grouping.hpp"

#include <algorithm>
#include <cmath>

namespace morph::partials {
namespace {

// Shares of the loudest partial's amplitude.
constexpr float kFaintestStray = 5e-4F;  // Of what lies between the harmonics.
constexpr float kStrongStray = 0.03F;
constexpr float kFaintestRanked = 0.01F;

constexpr std::size_t kMostStrays = 16;
constexpr std::size_t kMostInharmonic = 256;

// Frames of silence between two tracks of a strand, for one to fade out before the other fades in.
constexpr std::size_t kRestFrames = 3;

float peak_of(const Strand& strand) {
  return strand.points.empty() ? 0 : std::ranges::max(strand.points, {}, &Point::amplitude).amplitude;
}

double mean_ratio(const Track& track, const Tuning& tuning) {
  double moment = 0;
  for (std::size_t frame = track.first; frame < track.end(); ++frame) {
    const Point& point = track.points[frame - track.first];
    moment += double{point.amplitude} * point.amplitude * point.hz / tuning.line_hz[frame];
  }
  return moment / energy_of(track);
}

// A bell's partial may hover at the edge of a harmonic's reach, and would click each time that it changed oscillator.
bool stands_apart(const Track& track, const Tuning& tuning, float peak, double hop_seconds) {
  constexpr double kShortestSeconds = 0.1;  // A stroke makes any track strong, but briefly.
  const auto is_strong = [&](const Point& point) { return point.amplitude > kStrongStray * peak; };
  const double seconds = static_cast<double>(std::ranges::count_if(track.points, is_strong)) * hop_seconds;
  if (tuning.texture != Texture::kNote || seconds < kShortestSeconds) return false;
  return std::abs(std::remainder(tuning.number_of(mean_ratio(track, tuning)), 1.0)) > 0.2;
}

// Each harmonic takes, frame by frame, the strongest track that is near it. Returns the pieces that are left.
std::vector<Track> claim_harmonics(const Tracks& tracks, const Tuning& tuning, float peak,
                                   std::vector<Strand>& harmonics) {
  std::vector<Track> strays;
  for (const Track* track : strongest_first(tracks.all)) {
    if (stands_apart(*track, tuning, peak, tracks.hop_seconds)) {
      strays.push_back(*track);
      continue;
    }
    std::vector<Point> left = track->points;
    for (std::size_t i = 0; i < left.size(); ++i) {
      const std::size_t frame = track->first + i;
      const double place = tuning.number_of(left[i].hz / tuning.line_hz[frame]);
      const double number = std::round(place);
      if (number < 1 || number > kMostHarmonics || std::abs(place - number) > 0.35) continue;
      Strand& harmonic = harmonics[static_cast<std::size_t>(number) - 1];
      if (harmonic.points.empty()) {
        harmonic = {static_cast<int>(number), tuning.ratio_of(number), std::vector<Point>(tracks.frames)};
      }
      if (harmonic.points[frame].amplitude == 0) std::swap(harmonic.points[frame], left[i]);
    }
    add_sounding_runs(left, track->first, strays);
  }
  return strays;
}

// A piece that gets no oscillator of its own gives its power to the nearest harmonic, so no band loses level.
void fold_into_harmonics(const Track& track, const Tuning& tuning, std::vector<Strand>& harmonics) {
  for (std::size_t frame = track.first; frame < track.end(); ++frame) {
    const Point& point = track.points[frame - track.first];
    const double number = std::round(tuning.number_of(point.hz / tuning.line_hz[frame]));
    if (number < 1 || number > kMostHarmonics) continue;
    std::vector<Point>& points = harmonics[static_cast<std::size_t>(number) - 1].points;
    if (points.empty()) continue;
    Point& host = points[frame];
    host = {host.amplitude > 0 ? host.hz : point.hz, std::hypot(host.amplitude, point.amplitude)};
  }
}

// The same with no harmonics, where dense noise has more tracks than there are strands.
void fold_into_neighbours(const Track& track, std::vector<Strand>& strands) {
  for (std::size_t frame = track.first; frame < track.end(); ++frame) {
    const Point& point = track.points[frame - track.first];
    Point* host = nullptr;
    float nearest_hz = 0.2F * point.hz;
    for (Strand& strand : strands) {
      Point& other = strand.points[frame];
      if (other.amplitude == 0 || std::abs(other.hz - point.hz) >= nearest_hz) continue;
      nearest_hz = std::abs(other.hz - point.hz);
      host = &other;
    }
    if (host != nullptr) host->amplitude = std::hypot(host->amplitude, point.amplitude);
  }
}

bool has_room(const Strand& strand, const Track& track, std::size_t rest) {
  const auto from = strand.points.begin() + static_cast<std::ptrdiff_t>(track.first - std::min(track.first, rest));
  const auto to =
      strand.points.begin() + static_cast<std::ptrdiff_t>(std::min(track.end() + rest, strand.points.size()));
  return std::all_of(from, to, [](const Point& point) { return point.amplitude == 0; });
}

// Puts a track on the nearest strand that has room. If none is near it starts a new one, as long as that is allowed.
bool place_track(const Track& track, const Tuning& tuning, bool may_start, std::vector<Strand>& strands) {
  constexpr double kNear = 1.03;
  const double ratio = mean_ratio(track, tuning);
  Strand* best = nullptr;
  double nearest = may_start ? kNear : 8;
  for (Strand& strand : strands) {
    const double distance = std::max(strand.ratio / ratio, ratio / strand.ratio);
    if (distance >= nearest || !has_room(strand, track, distance < kNear ? 0 : kRestFrames)) continue;
    nearest = distance;
    best = &strand;
  }
  if (best == nullptr && !may_start) return false;
  if (best == nullptr) best = &strands.emplace_back(Strand{0, ratio, std::vector<Point>(tuning.line_hz.size())});
  std::ranges::copy(track.points, best->points.begin() + static_cast<std::ptrdiff_t>(track.first));
  return true;
}

std::vector<Strand> group_harmonics(const Tracks& tracks, const Tuning& tuning) {
  const float peak = peak_of(tracks);
  std::vector<Strand> harmonics(kMostHarmonics);
  const std::vector<Track> pieces = claim_harmonics(tracks, tuning, peak, harmonics);
  std::vector<Strand> strands;
  for (const Track* piece : strongest_first(pieces)) {
    const float level = peak_of(*piece) / peak;
    const bool may_start = strands.size() < (level > kStrongStray ? kMostInharmonic : kMostStrays);
    if (level < kFaintestStray || !place_track(*piece, tuning, may_start, strands)) {
      fold_into_harmonics(*piece, tuning, harmonics);
    }
  }
  for (Strand& harmonic : harmonics) {
    if (peak_of(harmonic) >= kFaintestStrand * peak) strands.push_back(std::move(harmonic));
  }
  std::ranges::stable_sort(strands, {}, &Strand::ratio);
  return strands;
}

std::vector<Strand> group_inharmonic(const Tracks& tracks, const Tuning& tuning) {
  const float peak = peak_of(tracks);
  std::vector<Strand> strands;
  std::vector<bool> ranked;  // A strand's first track is its strongest, and tells a partial from a splash of noise.
  double most_energy = 0;
  for (const Track* track : strongest_first(tracks.all)) {
    const float level = peak_of(*track) / peak;
    if (level < kFaintestStrand) continue;
    const bool may_start = strands.size() < kMostInharmonic / (level > 0.003F ? 1 : 4);
    if (!place_track(*track, tuning, may_start, strands)) fold_into_neighbours(*track, strands);
    most_energy = std::max(most_energy, energy_of(*track));
    ranked.resize(strands.size(), std::sqrt(energy_of(*track) / most_energy) > kFaintestRanked);
  }
  for (std::size_t i = 0; i < strands.size(); ++i) strands[i].number = ranked[i] ? 1 : 0;
  std::ranges::stable_sort(strands, {}, &Strand::ratio);
  int rank = 0;
  for (Strand& strand : strands) {
    if (strand.number > 0) strand.number = ++rank;
  }
  return strands;
}

}  // namespace

std::vector<Strand> group_tracks(const Tracks& tracks, const Tuning& tuning) {
  return tuning.texture == Texture::kInharmonic ? group_inharmonic(tracks, tuning) : group_harmonics(tracks, tuning);
}

}  // namespace morph::partials
