#pragma once

#include <vector>

#include "engine/nodes/string/model/string_morph.hpp"

namespace morph::string {

// How much more or less b3 the string needs along a chain for the spectral centroid to move in a straight line
// (Hikichi and Osaka 2001, section 3.6). It is found by playing E4 at velocity 80, so it holds at every sample rate.
// Made on a loader; any thread from then on.
//
// Where no b3 can reach the line, the line bends at the nearest model, as in the paper's Series C.
class EvenTable {
 public:
  // Searches, which takes some 60 renders.
  explicit EvenTable(const StringMorph& morph);

  // From what an earlier search gave as `log_factors`.
  EvenTable(std::span<const float> positions, std::span<const double> log_factors);

  [[nodiscard]] std::vector<double> log_factors() const;

  // Scales the string's b3. `amount` runs from 0, no change, to 1. Nothing changes at or past the ends of the chain.
  void correct(Wire& wire, float alpha, float amount) const noexcept;

 private:
  struct Point {
    float alpha;
    double log_factor;
  };

  // Spreads points over the chain, and returns the indices of those that lie on models.
  std::vector<std::size_t> lay_out(std::span<const float> positions);

  std::vector<Point> points_;
};

}  // namespace morph::string
