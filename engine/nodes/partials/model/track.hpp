// A sound as sinusoidal tracks on an even grid of frames.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace morph::partials {

inline constexpr float kLowestHz = 10;
inline constexpr float kHighestHz = 96000;

// Squares of these still fit a float.
[[nodiscard]] constexpr bool is_amplitude(float value) noexcept { return value >= 1e-12F && value <= 1e12F; }

struct Point {
  float hz = 0;
  float amplitude = 0;

  bool operator==(const Point&) const = default;
};

// One sinusoid from its birth to its death. It is silent one frame before its first point and one after its last.
struct Track {
  std::size_t first = 0;
  std::vector<Point> points;  // At least one, each with an amplitude over 0.

  [[nodiscard]] std::size_t end() const noexcept { return first + points.size(); }
  bool operator==(const Track&) const = default;
};

struct Tracks {
  double hop_seconds = 0;  // Frame n is at n times this.
  std::size_t frames = 0;
  std::vector<Track> all;

  [[nodiscard]] double seconds() const noexcept { return static_cast<double>(frames) * hop_seconds; }
};

[[nodiscard]] double energy_of(const Track& track);
[[nodiscard]] float peak_of(const Track& track);
[[nodiscard]] float peak_of(const Tracks& tracks);
[[nodiscard]] std::vector<const Track*> strongest_first(std::span<const Track> tracks);

// Cuts a row of points, the first of them at frame `first`, into tracks wherever it is silent.
void add_sounding_runs(const std::vector<Point>& points, std::size_t first, std::vector<Track>& tracks);

}  // namespace morph::partials
