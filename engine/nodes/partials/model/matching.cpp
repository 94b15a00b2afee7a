#include "engine/nodes/partials/model/matching.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "engine/nodes/partials/model/isomorphism.hpp"

namespace morph::partials {
namespace {

constexpr std::size_t kMostPatternNodes = 16;
constexpr double kMagnitudeRangeDb = 15;
constexpr double kWidestGlideOctaves = 1.0 / 3;
constexpr double kSameNoteOctaves = 1.0 / 24;

// Some partials of a sound, with what they are compared by.
class Side {
 public:
  template <typename Keep>
  Side(std::span<const Partial> partials, Keep keep) : partials_(partials) {
    for (std::size_t i = 0; i < partials.size(); ++i) {
      loudest_ = std::max(loudest_, partials[i].features.attack_amplitude);
      end_ = std::max(end_, partials[i].features.end);
      if (keep(partials[i])) indices_.push_back(i);
    }
  }

  [[nodiscard]] std::size_t size() const { return indices_.size(); }
  [[nodiscard]] std::size_t index(std::size_t node) const { return indices_[node]; }
  const Partial& operator[](std::size_t node) const { return partials_[indices_[node]]; }

  // How far the peak of attack lies under the loudest partial's.
  [[nodiscard]] double depth_db(std::size_t node) const {
    return -20 * std::log10(std::max((*this)[node].features.attack_amplitude / loudest_, 1e-5F));
  }

  [[nodiscard]] double extent(std::size_t node) const {
    return ((*this)[node].features.end - (*this)[node].features.begin) / end_;
  }

 private:
  std::span<const Partial> partials_;
  std::vector<std::size_t> indices_;
  float loudest_ = 1e-20F;
  double end_ = 1e-3;
};

bool is_numbered(const Partial& partial) { return partial.number > 0; }
bool is_stray(const Partial& partial) { return partial.number == 0; }

void pair_by_number(const Side& first, const Side& second, std::vector<Pair>& pairs) {
  std::map<int, std::size_t> by_number;
  for (std::size_t node = 0; node < first.size(); ++node) by_number.emplace(first[node].number, first.index(node));
  for (std::size_t node = 0; node < second.size(); ++node) {
    if (const auto entry = by_number.extract(second[node].number))
      pairs.push_back({entry.mapped(), second.index(node)});
  }
}

// The pairs that are worth most in sum, among those that keep both lists in order. A pair's worth grows with the
// weaker one's level, so a strong partial passes over a nearer speck of noise for another strong one. The same
// harmonic of two sounds on one note is worth more than any other pair, or the morph between them would be inharmonic.
void pair_by_nearness(const Side& first, const Side& second, double Partial::*place, std::vector<Pair>& pairs) {
  const auto worth = [&](std::size_t i, std::size_t j) {
    const double octaves = std::abs(std::log2(first[i].*place / second[j].*place));
    if (octaves < kSameNoteOctaves && is_numbered(first[i]) && first[i].number == second[j].number) return 2.0;
    const double nearness = 1 - octaves / kWidestGlideOctaves;
    return nearness <= 0 ? -1 : nearness * std::pow(10, -std::max(first.depth_db(i), second.depth_db(j)) / 20);
  };
  std::vector best(first.size() + 1, std::vector<double>(second.size() + 1));
  for (std::size_t i = 0; i < first.size(); ++i) {
    for (std::size_t j = 0; j < second.size(); ++j) {
      best[i + 1][j + 1] = std::max({best[i][j] + worth(i, j), best[i][j + 1], best[i + 1][j]});
    }
  }
  for (std::size_t i = first.size(), j = second.size(); i > 0 && j > 0;) {
    if (best[i][j] == best[i - 1][j]) {
      --i;
    } else if (best[i][j] == best[i][j - 1]) {
      --j;
    } else {
      pairs.push_back({first.index(--i), second.index(--j)});
    }
  }
}

// As in the paper's eq. 2: edges run upward, of type 1 between peaks of attack in the same range of magnitude and of
// type 2 between others.
RelationGraph relate(const Side& side, std::size_t nodes) {
  const auto range = [&](std::size_t node) { return static_cast<int>(side.depth_db(node) / kMagnitudeRangeDb); };
  RelationGraph graph(nodes, std::vector<int>(nodes));
  for (std::size_t low = 0; low < nodes; ++low) {
    for (std::size_t high = low + 1; high < nodes; ++high) graph[low][high] = range(low) == range(high) ? 1 : 2;
  }
  return graph;
}

// The longest run of `pattern`'s lowest partials that is found among half as many again of `target`'s.
Isomorphism longest_embedding(const Side& pattern, const Side& target, Budget& budget) {
  const PairCost cost = [&](std::size_t i, std::size_t x) {
    return std::abs(std::log2(static_cast<double>(pattern[i].number) / target[x].number)) +
           std::abs(pattern.depth_db(i) - target.depth_db(x)) / 60 + std::abs(pattern.extent(i) - target.extent(x)) / 4;
  };
  for (std::size_t nodes = std::min({pattern.size(), target.size(), kMostPatternNodes}); nodes > 0; --nodes) {
    const std::size_t targets = std::min(target.size(), nodes * 3 / 2);
    const auto best = best_isomorphism(relate(pattern, nodes), relate(target, targets), cost, budget);
    if (best || budget.ran_out) return best.value_or(Isomorphism());
  }
  return {};
}

// Either sound may be the pattern. Partials above the subgraph follow on in order.
bool pair_by_graph(const Side& first, const Side& second, Budget budget, std::vector<Pair>& pairs) {
  const Isomorphism forward = longest_embedding(first, second, budget);
  const Isomorphism backward = longest_embedding(second, first, budget);
  if (budget.ran_out) return false;
  const auto merit = [](const Isomorphism& mapping) {
    return std::pair(mapping.size(), -std::accumulate(mapping.begin(), mapping.end(), 0.0));
  };
  const bool is_forward = merit(forward) >= merit(backward);
  const Isomorphism& mapping = is_forward ? forward : backward;
  for (std::size_t node = 0, image = 0;; ++node, ++image) {
    if (node < mapping.size()) image = mapping[node];
    const Pair pair = is_forward ? Pair{node, image} : Pair{image, node};
    if (pair.first >= first.size() || pair.second >= second.size()) return true;
    pairs.push_back({first.index(pair.first), second.index(pair.second)});
  }
}

}  // namespace

Pairing pair_partials(std::span<const Partial> first, std::span<const Partial> second, Match match,
                      std::size_t search_steps) {
  Pairing pairing;
  if (match == Match::kFrequency || match == Match::kRatio) {
    const auto any = [](const Partial&) { return true; };
    pair_by_nearness({first, any}, {second, any}, place_for(match), pairing.pairs);
  } else {
    const Side from(first, is_numbered);
    const Side to(second, is_numbered);
    pairing.ran_out = match == Match::kGraph && !pair_by_graph(from, to, {search_steps}, pairing.pairs);
    if (match == Match::kNumber || pairing.ran_out) pair_by_number(from, to, pairing.pairs);
    pair_by_nearness({first, is_stray}, {second, is_stray}, &Partial::ratio, pairing.pairs);
  }
  std::ranges::sort(pairing.pairs);
  return pairing;
}

}  // namespace morph::partials
