// From a recording to tracks, by way of its Modal distribution. Never on the audio thread.
#pragma once

#include <span>
#include <vector>

#include "engine/nodes/partials/model/track.hpp"

namespace morph::partials {

// The peaks of one slice, rising in frequency. Each has the power and the mean frequency of the bins between the
// valleys on either side of it (Lysaght and Timoney, eqs. 4 to 6).
[[nodiscard]] std::vector<Point> find_peaks(std::span<const double> slice, double bin_hz, double spacing_hz);

// Joins the peaks of frame after frame into tracks (McAulay and Quatieri 1986).
class Tracker {
 public:
  // A track moves by less than `interval_hz` from one frame to the next.
  explicit Tracker(double interval_hz) : interval_hz_(interval_hz) {}

  void add_frame(std::span<const Point> peaks);
  [[nodiscard]] std::vector<Track> finish() && { return std::move(tracks_); }

 private:
  double interval_hz_;
  std::size_t frame_ = 0;
  std::vector<Track> tracks_;
  std::vector<std::size_t> alive_;  // Rising in frequency.
};

// `spacing_hz` is the distance between the closest partials that are to be told apart.
[[nodiscard]] Tracks find_tracks(std::span<const float> samples, double sample_rate, double spacing_hz);

}  // namespace morph::partials
