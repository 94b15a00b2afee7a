#pragma once

#include <cstddef>
#include <valarray>
#include <vector>

namespace morph::tone {

// Finds the small changes to some unknowns that best cancel a set of errors. Never on the audio thread.
class LeastSquares {
 public:
  using Values = std::valarray<double>;  // One for each unknown.

  explicit LeastSquares(std::size_t unknowns) : normal_(unknowns, Values(unknowns)), gradient_(unknowns) {}

  // An error, how fast each unknown changes it, and how large it may be for a cost of 1.
  void add(double error, const Values& slopes, double tolerance);

  [[nodiscard]] Values solve() const;

 private:
  std::vector<Values> normal_;
  Values gradient_;
};

}  // namespace morph::tone
