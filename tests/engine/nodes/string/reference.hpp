#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "engine/nodes/string/model/physics.hpp"

namespace morph::test {

// The explicit finite-difference scheme of Hikichi and Osaka (2001, section 2.5) at 48 kHz, on Table 1's grids: strings
// that each have a hammer, and end on the plate. It shares no code with the node. The scheme is stable for the piano's
// plate, but not for a b3 as large as the guitar's.
class ReferenceString {
 public:
  static constexpr double kRate = 48000;

  // The hammer's force stops at `cut_seconds`.
  ReferenceString(const string::Physics& physics, double speed_m_s, double cut_seconds);

  void step();

  [[nodiscard]] double bridge_force() const { return bridge_force_; }
  [[nodiscard]] double bridge_velocity() const { return (plate_[0][bridge_] - plate_[1][bridge_]) * kRate; }

  // When the first hammer last pushed.
  [[nodiscard]] double contact_seconds() const { return contact_seconds_; }

 private:
  // The displacements now, a step ago and two steps ago, and room for the next.
  using Grids = std::array<std::vector<double>, 4>;

  struct Course {
    Grids y;
    double tension_n;
    double hammer_m;
    double hammer_before_m;
  };

  double step_string(Course& course);
  void step_plate();

  string::Physics physics_;
  double cut_seconds_;
  std::vector<Course> strings_;
  Grids plate_;
  std::vector<double> curvature_;
  std::size_t bridge_;
  double seconds_ = 0;
  double bridge_force_ = 0;
  double contact_seconds_ = 0;
};

}  // namespace morph::test
