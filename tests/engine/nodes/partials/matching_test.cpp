#include <rapidcheck.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <numeric>
#include <random>
#include <set>

#include "engine/nodes/partials/model/isomorphism.hpp"
#include "engine/nodes/partials/model/morph_plan.hpp"
#include "tests/engine/nodes/partials/sounds.hpp"

namespace morph::partials {
namespace {

RelationGraph graph_of(std::initializer_list<std::string_view> rows) {
  RelationGraph graph;
  for (const std::string_view row : rows) {
    graph.emplace_back();
    for (const char digit : row) graph.back().push_back(digit - '0');
  }
  return graph;
}

std::set<Isomorphism> by_brute_force(const RelationGraph& pattern, const RelationGraph& target) {
  std::set<Isomorphism> found;
  Isomorphism order(target.size());
  std::iota(order.begin(), order.end(), 0);
  do {
    bool fits = true;
    for (std::size_t i = 0; i < pattern.size(); ++i) {
      for (std::size_t j = 0; j < pattern.size(); ++j) {
        if (pattern[i][j] != 0 && pattern[i][j] != target[order[i]][order[j]]) fits = false;
      }
    }
    if (fits) found.emplace(order.begin(), order.begin() + std::ssize(pattern));
  } while (std::ranges::next_permutation(order).found);
  return found;
}

std::vector<Partial> partials_at(const std::vector<double>& hz, const std::vector<double>& levels_db = {}) {
  std::vector<Partial> partials;
  for (std::size_t i = 0; i < hz.size(); ++i) {
    const auto amplitude = static_cast<float>(levels_db.empty() ? 1 : std::pow(10, levels_db[i] / 20));
    partials.push_back({static_cast<int>(i) + 1, hz[i], hz[i] / hz[0], {.end = 1, .attack_amplitude = amplitude}});
  }
  return partials;
}

TEST_CASE("the paper's trumpet and violin graphs have 15 isomorphisms, the paper's among them") {
  const RelationGraph trumpet = graph_of({"011112222", "001112222", "000112222", "000012222", "000002222", "000000112",
                                          "000000012", "000000002", "000000000"});
  const RelationGraph violin = graph_of({"011122", "001122", "000122", "000022", "000002", "000000"});
  Budget budget{1000};
  const std::vector<Isomorphism> all = all_isomorphisms(violin, trumpet, budget);
  CHECK(all.size() == 15);
  CHECK(std::ranges::count(all, Isomorphism{0, 1, 2, 3, 5, 8}) == 1);
}

TEST_CASE("the search agrees with brute force on small random graphs") {
  CHECK(rc::check([](std::uint32_t seed) {
    std::mt19937 random(seed);
    const auto graph = [&](std::size_t nodes, unsigned one_edge_in) {
      RelationGraph edges(nodes, std::vector<int>(nodes));
      for (auto& row : edges) {
        for (int& edge : row) edge = random() % one_edge_in == 0 ? 1 + static_cast<int>(random() % 2) : 0;
      }
      return edges;
    };
    const RelationGraph pattern = graph(1 + random() % 4, 3);
    const RelationGraph target = graph(4 + random() % 3, 1 + seed % 2);
    const std::set<Isomorphism> expected = by_brute_force(pattern, target);
    Budget budget{100000};
    RC_ASSERT(std::ranges::equal(all_isomorphisms(pattern, target, budget), expected));

    const PairCost cost = [&](std::size_t i, std::size_t x) {
      return static_cast<double>((seed % 97 + 5 * i) * x % 11);
    };
    const auto total = [&](const Isomorphism& mapping) {
      double sum = 0;
      for (std::size_t i = 0; i < mapping.size(); ++i) sum += cost(i, mapping[i]);
      return sum;
    };
    const auto best = best_isomorphism(pattern, target, cost, budget);
    RC_ASSERT(best.has_value() != expected.empty());
    if (best) RC_ASSERT(total(*best) == total(std::ranges::min(expected, {}, total)));
  }));
}

TEST_CASE("a graph match pairs strong partials with strong ones and weak with weak") {
  const auto trumpet = partials_at(harmonics(9), {0, -1, -2, -3, -4, -20, -21, -22, -35});
  const auto violin = partials_at(harmonics(6), {0, -1, -2, -3, -20, -35});
  const std::vector<Pair> papers{{0, 0}, {1, 1}, {2, 2}, {3, 3}, {4, 5}, {5, 8}};
  CHECK(pair_partials(violin, trumpet, Match::kGraph).pairs == papers);
  CHECK(pair_partials(trumpet, violin, Match::kGraph).pairs.back() == Pair{8, 5});
}

TEST_CASE("a search that runs out of budget pairs by number, and says so") {
  const auto first = model_of(make_tone(harmonics(6), constant(440), constant(0.1), 0.1));
  const auto second = model_of(make_tone({1, 3, 5, 7}, constant(440), constant(0.1), 0.1));
  const MorphPlan plan = plan_morph({first, second}, Match::kGraph, Align::kAttack, 2);
  CHECK(plan.rows == plan_morph({first, second}, Match::kNumber, Align::kAttack).rows);
  REQUIRE(plan.warnings.size() == 1);
  CHECK_THAT(plan.warnings[0], Catch::Contains("paired by number"));
  CHECK(plan_morph({first, second}, Match::kGraph, Align::kAttack).warnings.empty());
}

TEST_CASE("a frequency match takes the nearest partial that matters, and leaves distant ones alone") {
  const auto first = partials_at({200, 530, 910, 3000});
  const auto second = partials_at({215, 380, 528, 560, 1000}, {0, 0, -50, 0, 0});
  CHECK(pair_partials(first, second, Match::kFrequency).pairs == std::vector<Pair>{{0, 0}, {1, 3}, {2, 4}});
}

TEST_CASE("a frequency match keeps two sounds on one note harmonic, whichever of their harmonics are strong") {
  const auto first = partials_at({4400, 4840, 5280, 5720}, {0, -25, 0, -25});
  const auto second = partials_at({4440, 4884, 5328, 5772}, {-25, 0, -25, 0});
  CHECK(pair_partials(first, second, Match::kFrequency).pairs == std::vector<Pair>{{0, 0}, {1, 1}, {2, 2}, {3, 3}});
}

TEST_CASE("the warp goes through every knot and never runs backwards") {
  CHECK(rc::check([](std::uint32_t seed) {
    std::mt19937 random(seed);
    Knots morph{};
    Knots source{};
    for (std::size_t i = 1; i < kMostKnots; ++i) {
      morph[i] = morph[i - 1] + 0.002F * static_cast<float>(1 << random() % 10);
      source[i] = source[i - 1] + 0.002F * static_cast<float>(1 << random() % 10);
    }
    for (std::size_t i = 0; i < kMostKnots; ++i) RC_ASSERT(std::abs(warp(morph, source, morph[i]) - source[i]) < 1e-6);
    for (int step = 0; step < 1000; ++step) {
      RC_ASSERT(warp(morph, source, (step + 1) / 1000.0 * morph.back()) >=
                warp(morph, source, step / 1000.0 * morph.back()));
    }
  }));
}

}  // namespace
}  // namespace morph::partials
