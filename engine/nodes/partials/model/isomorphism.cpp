#include "engine/nodes/partials/model/isomorphism.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>

namespace morph::partials {
namespace {

using NodeSet = std::uint64_t;
using Candidates = std::vector<NodeSet>;  // Ullmann's matrix M: where each node of the pattern may still go.

constexpr NodeSet only(std::size_t node) { return NodeSet{1} << node; }
constexpr std::size_t first_of(NodeSet nodes) { return static_cast<std::size_t>(std::countr_zero(nodes)); }

class UllmannSearch {
 public:
  std::function<bool(const Candidates&)> is_promising = [](const Candidates&) { return true; };
  std::function<void(const Isomorphism&)> found;

  UllmannSearch(const RelationGraph& pattern, const RelationGraph& target, Budget& budget)
      : nodes_(pattern.size()), targets_(target.size()), budget_(budget), start_(nodes_) {
    const auto fits = [&](std::size_t i, std::size_t j, std::size_t x, std::size_t y) {
      return pattern[i][j] == 0 || pattern[i][j] == target[x][y];
    };
    partners_.resize(nodes_ * targets_ * nodes_);
    for (std::size_t i = 0; i < nodes_; ++i) {
      for (std::size_t x = 0; x < targets_; ++x) {
        if (fits(i, i, x, x)) start_[i] |= only(x);
        for (std::size_t j = 0; j < nodes_; ++j) {
          for (std::size_t y = 0; y < targets_; ++y) {
            if ((i == j) == (x == y) && fits(i, j, x, y) && fits(j, i, y, x)) partners(i, x, j) |= only(y);
          }
        }
      }
    }
  }

  void run() { descend(start_, 0); }

 private:
  // Where j may go once i has gone to x.
  NodeSet& partners(std::size_t i, std::size_t x, std::size_t j) { return partners_[(i * targets_ + x) * nodes_ + j]; }

  // Strikes out every candidate that leaves some other node nowhere to go, until nothing changes.
  bool refine(Candidates& candidates) {
    for (bool changed = true; changed;) {
      changed = false;
      for (std::size_t i = 0; i < nodes_; ++i) {
        for (NodeSet left = candidates[i]; left != 0; left &= left - 1) {
          std::size_t j = 0;
          while (j < nodes_ && (partners(i, first_of(left), j) & candidates[j]) != 0) ++j;
          if (j == nodes_) continue;
          candidates[i] &= ~only(first_of(left));
          changed = true;
        }
        if (candidates[i] == 0) return false;
      }
    }
    return true;
  }

  void descend(Candidates candidates, std::size_t depth) {
    if (budget_.steps == 0) {
      budget_.ran_out = true;
      return;
    }
    --budget_.steps;
    if (!refine(candidates) || !is_promising(candidates)) return;
    if (depth == nodes_) {
      Isomorphism mapping(nodes_);
      std::ranges::transform(candidates, mapping.begin(), first_of);
      found(mapping);
      return;
    }
    for (NodeSet left = candidates[depth]; left != 0 && !budget_.ran_out; left &= left - 1) {
      candidates[depth] = only(first_of(left));
      descend(candidates, depth + 1);
    }
  }

  std::size_t nodes_, targets_;
  Budget& budget_;
  Candidates start_;
  std::vector<NodeSet> partners_;
};

}  // namespace

std::vector<Isomorphism> all_isomorphisms(const RelationGraph& pattern, const RelationGraph& target, Budget& budget) {
  std::vector<Isomorphism> all;
  UllmannSearch search(pattern, target, budget);
  search.found = [&](const Isomorphism& mapping) { all.push_back(mapping); };
  search.run();
  return all;
}

std::optional<Isomorphism> best_isomorphism(const RelationGraph& pattern, const RelationGraph& target,
                                            const PairCost& cost, Budget& budget) {
  constexpr double kEndless = std::numeric_limits<double>::infinity();
  std::optional<Isomorphism> best;
  double least = kEndless;
  UllmannSearch search(pattern, target, budget);
  search.is_promising = [&](const Candidates& candidates) {
    double bound = 0;
    for (std::size_t node = 0; node < candidates.size(); ++node) {
      double cheapest = kEndless;
      for (NodeSet left = candidates[node]; left != 0; left &= left - 1) {
        cheapest = std::min(cheapest, cost(node, first_of(left)));
      }
      bound += cheapest;
    }
    return bound < least;
  };
  search.found = [&](const Isomorphism& mapping) {
    best = mapping;
    least = 0;
    for (std::size_t node = 0; node < mapping.size(); ++node) least += cost(node, mapping[node]);
  };
  search.run();
  return best;
}

}  // namespace morph::partials
