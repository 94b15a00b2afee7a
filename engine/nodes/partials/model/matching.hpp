// Which partial of one sound turns into which of another. Never on the audio thread.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/nodes/partials/model/partials_model.hpp"

namespace morph::partials {

enum class Match {
  kNumber,     // Harmonic with harmonic, or by rank.
  kGraph,      // By the pattern of strong and weak partials (Lysaght and Timoney, section 2.1).
  kFrequency,  // With the nearest in Hz, within a major third, and with no two pairs crossing.
  kRatio,      // The same once both sounds are at one pitch, which is what kFrequency comes to in a note.
};

struct Pair {
  std::size_t first, second;  // Indices into the two lists.

  auto operator<=>(const Pair&) const = default;
};

struct Pairing {
  std::vector<Pair> pairs;  // Sorted. No partial is in two, and some may be in none.
  bool ran_out = false;     // The graph search did not finish, so these are paired by number.
};

inline constexpr std::size_t kSearchSteps = 20000;

// Where a partial lies, for one that is paired with the nearest.
[[nodiscard]] constexpr double Partial::*place_for(Match match) noexcept {
  return match == Match::kRatio ? &Partial::ratio : &Partial::hz;
}

// Both lists rise in frequency.
[[nodiscard]] Pairing pair_partials(std::span<const Partial> first, std::span<const Partial> second, Match match,
                                    std::size_t search_steps = kSearchSteps);

}  // namespace morph::partials
