#include "engine/nodes/tone/even/least_squares.hpp"

namespace morph::tone {

void LeastSquares::add(double error, const Values& slopes, double tolerance) {
  const double weight = 1 / (tolerance * tolerance);
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    if (slopes[i] != 0) normal_[i] += weight * slopes[i] * slopes;
  }
  gradient_ += weight * error * slopes;
}

// The normal equations are positive definite, so Gauss-Jordan elimination needs no pivoting.
LeastSquares::Values LeastSquares::solve() const {
  std::vector<Values> rows = normal_;
  Values changes = -gradient_;
  for (std::size_t pivot = 0; pivot < rows.size(); ++pivot) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (i == pivot) continue;
      const double factor = rows[i][pivot] / rows[pivot][pivot];
      rows[i] -= factor * rows[pivot];
      changes[i] -= factor * changes[pivot];
    }
  }
  for (std::size_t i = 0; i < rows.size(); ++i) changes[i] /= rows[i][i];
  return changes;
}

}  // namespace morph::tone
