// Ullmann's search for subgraph isomorphisms (1976), on directed graphs whose edges have types. Never on the audio
// thread.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

namespace morph::partials {

// An adjacency matrix: entry [from][to] is the type of that edge, and 0 where there is none. At most 64 nodes.
using RelationGraph = std::vector<std::vector<int>>;

// For each node of the pattern, a different node of the target, such that every edge lands on one of its own type.
using Isomorphism = std::vector<std::size_t>;

// How many more nodes of the search tree may be visited.
struct Budget {
  std::size_t steps = 0;
  bool ran_out = false;
};

[[nodiscard]] std::vector<Isomorphism> all_isomorphisms(const RelationGraph& pattern, const RelationGraph& target,
                                                        Budget& budget);

// The one whose pairs cost least in sum. Branches that cannot beat the best so far are cut.
using PairCost = std::function<double(std::size_t pattern_node, std::size_t target_node)>;
[[nodiscard]] std::optional<Isomorphism> best_isomorphism(const RelationGraph& pattern, const RelationGraph& target,
                                                          const PairCost& cost, Budget& budget);

}  // namespace morph::partials
