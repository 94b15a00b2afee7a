#include "engine/nodes/partials/model/track.hpp"

#include <algorithm>
#include <functional>

namespace morph::partials {

double energy_of(const Track& track) {
  double energy = 0;
  for (const Point& point : track.points) energy += double{point.amplitude} * point.amplitude;
  return energy;
}

float peak_of(const Track& track) { return std::ranges::max(track.points, {}, &Point::amplitude).amplitude; }

float peak_of(const Tracks& tracks) {
  float peak = 0;
  for (const Track& track : tracks.all) peak = std::max(peak, peak_of(track));
  return peak;
}

std::vector<const Track*> strongest_first(std::span<const Track> tracks) {
  std::vector<std::pair<double, const Track*>> ranked;
  for (const Track& track : tracks) ranked.emplace_back(energy_of(track), &track);
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });
  std::vector<const Track*> order(ranked.size());
  std::ranges::transform(ranked, order.begin(), [](const auto& entry) { return entry.second; });
  return order;
}

void add_sounding_runs(const std::vector<Point>& points, std::size_t first, std::vector<Track>& tracks) {
  const auto sounds = [](const Point& point) { return point.amplitude > 0; };
  for (auto from = std::ranges::find_if(points, sounds); from != points.end();) {
    const auto to = std::find_if_not(from, points.end(), sounds);
    tracks.push_back({first + static_cast<std::size_t>(from - points.begin()), {from, to}});
    from = std::find_if(to, points.end(), sounds);
  }
}

}  // namespace morph::partials
