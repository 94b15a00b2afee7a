#pragma once

#include <cstddef>
#include <vector>

#include "engine/modulation/mover.hpp"

namespace morph::modulation {

// A trajectory: straight lines through a list of values, once or round and round.
class Path final : public Mover {
 public:
  struct Point {
    float value;
    double seconds;  // To get here from the point before.
  };

  // `points` is not empty, and if it loops it lasts a frame or more.
  Path(std::span<const Point> points, bool loops, double sample_rate);

  void start(float present, Frame now, const Mover* previous) noexcept override;
  bool fill(Frame first, std::span<float> values) noexcept override;

 private:
  // Times are kept in fractions of a frame and laps are counted, so that a loop does not drift however long it runs.
  struct Arrival {
    float value;
    double frame;
  };

  [[nodiscard]] float value_at(double elapsed) noexcept;

  std::vector<Arrival> arrivals_;
  bool loops_;
  Frame start_ = 0;
  float from_ = 0;  // Where the present lap began.
  double lap_ = 0;
  std::size_t next_ = 0;
};

}  // namespace morph::modulation
