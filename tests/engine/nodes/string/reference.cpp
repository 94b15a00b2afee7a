#include "tests/engine/nodes/string/reference.hpp"

#include <algorithm>
#include <cmath>

namespace morph::test {
namespace {

constexpr std::size_t kSegments = 61;
constexpr std::size_t kPlateSegments = 50;
constexpr std::size_t kPlateRow = kPlateSegments + 1;
constexpr double kStep = 1 / ReferenceString::kRate;

// Solves the left side of eqs. 1 and 8 for the next displacement, given the rest of the acceleration times Δt².
class Stepper {
 public:
  Stepper(double b1, double b3) : first_(b1 * kStep), third_(2 * b3 / kStep), scale_(1 / (1 + first_ - third_)) {}

  [[nodiscard]] double next(double now, double before, double earlier, double push) const {
    return scale_ * ((2 - 3 * third_) * now + (first_ - 1 + 3 * third_) * before - third_ * earlier + push);
  }

 private:
  double first_;
  double third_;
  double scale_;
};

}  // namespace

ReferenceString::ReferenceString(const string::Physics& physics, double speed_m_s, double cut_seconds)
    : physics_(physics),
      cut_seconds_(cut_seconds),
      curvature_(kPlateRow * kPlateRow),
      bridge_(std::lround(physics.plate.bridge_x * kPlateSegments) * kPlateRow +
              std::lround(physics.plate.bridge_y * kPlateSegments)) {
  plate_.fill(curvature_);
  for (int index = 0; index < static_cast<int>(physics.string.count); ++index) {
    const double cents = physics.string.detune_cents * (index - (physics.string.count - 1) / 2);
    Course course{{}, physics.string.tension_n * std::exp2(cents / 600), 0, -speed_m_s * kStep};
    course.y.fill(std::vector<double>(kSegments + 3));  // With a mirror point past each end.
    strings_.push_back(course);
  }
}

void ReferenceString::step() {
  bridge_force_ = 0;
  for (Course& course : strings_) bridge_force_ += step_string(course);
  step_plate();
  seconds_ += kStep;
}

double ReferenceString::step_string(Course& course) {
  const string::Wire& wire = physics_.string;
  const string::Exciter& exciter = physics_.exciter;
  const double dx = wire.length_m / kSegments;
  const double area = M_PI * wire.radius_m * wire.radius_m;
  const double mu = wire.density_kg_m3 * area;
  auto& [y, before, earlier, next] = course.y;

  // Eqs. 2 and 3. Point i of the string is y[i + 1].
  y[kSegments + 1] = plate_[0][bridge_];
  y[0] = -y[2];
  y[kSegments + 2] = 2 * y[kSegments + 1] - y[kSegments];

  // Eqs. 4 and 7, with the hammer shared between the two nearest points.
  const double place = exciter.position * kSegments + 1;
  const auto left = static_cast<std::size_t>(place);
  const double share = place - static_cast<double>(left);
  const double squeeze = course.hammer_m - std::lerp(y[left], y[left + 1], share);
  const double force =
      squeeze > 0 && seconds_ < cut_seconds_ ? exciter.stiffness * std::pow(squeeze, exciter.exponent) : 0;
  if (force > 0 && &course == strings_.data()) contact_seconds_ = seconds_;
  const double hammer_next = 2 * course.hammer_m - course.hammer_before_m - kStep * kStep * force / exciter.mass_kg;
  course.hammer_before_m = course.hammer_m;
  course.hammer_m = hammer_next;

  // Eq. 1.
  const Stepper stepper(wire.b1_per_s, wire.b3_s);
  const double tension = course.tension_n / mu * kStep * kStep / (dx * dx);
  const double bending =
      wire.radius_m * wire.radius_m / 4 * wire.youngs_modulus_pa * area / mu * kStep * kStep / (dx * dx * dx * dx);
  for (std::size_t i = 2; i <= kSegments; ++i) {
    const double second = y[i - 1] - 2 * y[i] + y[i + 1];
    const double fourth = y[i - 2] - 4 * y[i - 1] + 6 * y[i] - 4 * y[i + 1] + y[i + 2];
    next[i] = stepper.next(y[i], before[i], earlier[i], tension * second - bending * fourth);
  }
  const double push = stepper.next(0, 0, 0, force / (mu * dx) * kStep * kStep);
  next[left] += (1 - share) * push;
  next[left + 1] += share * push;

  // Eq. 9, with the sign that pulls the plate towards the string.
  const double on_bridge = -course.tension_n * (y[kSegments + 1] - y[kSegments]) / dx;
  std::rotate(course.y.begin(), course.y.end() - 1, course.y.end());
  return on_bridge;
}

// Eq. 8 on a square. At a supported edge both the displacement and its Laplacian are 0.
void ReferenceString::step_plate() {
  const string::Board& board = physics_.plate;
  const double dx = board.length_m / kPlateSegments;
  const double rigidity = board.thickness_m * board.thickness_m / 12 * board.youngs_modulus_pa /
                          (board.density_kg_m3 * (1 - board.poisson_ratio * board.poisson_ratio));
  const double bending = rigidity * kStep * kStep / (dx * dx * dx * dx);
  const Stepper stepper(board.b1_per_s, board.b3_s);
  auto& [z, before, earlier, next] = plate_;

  const auto laplacian = [](const double* at) {
    return at[-1] + at[1] + *(at - kPlateRow) + at[kPlateRow] - 4 * at[0];
  };
  for (std::size_t row = kPlateRow; row < kPlateSegments * kPlateRow; row += kPlateRow) {
    for (std::size_t i = row + 1; i < row + kPlateSegments; ++i) curvature_[i] = laplacian(&z[i]);
  }
  for (std::size_t row = kPlateRow; row < kPlateSegments * kPlateRow; row += kPlateRow) {
    for (std::size_t i = row + 1; i < row + kPlateSegments; ++i) {
      next[i] = stepper.next(z[i], before[i], earlier[i], -bending * laplacian(&curvature_[i]));
    }
  }
  next[bridge_] +=
      stepper.next(0, 0, 0, bridge_force_ / (board.density_kg_m3 * board.thickness_m * dx * dx) * kStep * kStep);
  std::rotate(plate_.begin(), plate_.end() - 1, plate_.end());
}

}  // namespace morph::test
