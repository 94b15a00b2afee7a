// The paper's three series of ten tones.
#include <fmt/format.h>

#include <catch2/catch.hpp>

#include "engine/analysis/subband_centroid.hpp"
#include "engine/nodes/string/model/even_table.hpp"
#include "tests/engine/nodes/string/measures.hpp"

namespace morph::string {
namespace {

std::vector<double> ten_centroids(test::Rig::Setup setup) {
  test::Rig rig(node_type(), std::move(setup));
  analysis::SubbandCentroid centroid;
  std::vector<double> centroids;
  for (int ninths = 0; ninths <= 9; ++ninths) {
    rig.set("alpha", static_cast<float>(ninths) / 9);
    centroids.push_back(centroid(play(rig, 64, 80, 0.7)));
  }
  return centroids;
}

double off_line(std::span<const double> values) {
  double most = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    most = std::max(most, std::abs(values[i] - std::lerp(values.front(), values.back(), i / (values.size() - 1.0))));
  }
  return most;
}

test::Rig::Setup chain_of(const std::vector<Physics>& models, std::vector<float> positions) {
  test::Rig::Setup setup{.positions = std::move(positions)};
  for (const Physics& physics : models) setup.models.push_back(alone(physics).models.front());
  return setup;
}

TEST_CASE("in Series A the centroid rises and falls again, as in Fig. 7") {
  const std::vector<double> centroids = ten_centroids(default_path({{"even", 0}}));
  const auto top = std::ranges::max_element(centroids);
  CHECK(*top - centroids.front() >= 0.04);
  CHECK(*top - centroids.back() >= 0.04);
  CHECK(top - centroids.begin() + 1 == Approx(6).margin(1));
}

TEST_CASE("in Series B the centroids lie on a straight line between the same ends") {
  const std::vector<double> even = ten_centroids(default_path());
  const std::vector<double> plain = ten_centroids(default_path({{"even", 0}}));
  CHECK(off_line(even) < 0.005);
  CHECK(even.front() == Approx(plain.front()).margin(1e-4));
  CHECK(even.back() == Approx(plain.back()).margin(1e-4));
}

TEST_CASE("the search straightens Series C, and piano straight to guitar") {
  const Physics piano = built_in_physics("piano");
  const auto series_c =
      ten_centroids(chain_of({piano, built_in_physics("struck"), built_in_physics("plucked2")}, {0, 3.0F / 9, 1}));
  CHECK(off_line(series_c) < 0.005);
  CHECK(series_c.back() - series_c.front() > 0.1);
  CHECK(off_line(ten_centroids(chain_of({piano, built_in_physics("guitar")}, {0, 1}))) < 0.005);
}

TEST_CASE("where no b3 reaches the line, the line bends at a model and leaves it as it is") {
  Physics dull = built_in_physics("struck");
  dull.exciter.exponent = 3;
  const Physics bright = built_in_physics("plucked2");
  test::Rig::Setup setup = chain_of({bright, dull, bright}, {0, 3.0F / 9, 1});
  const std::vector<double> even = ten_centroids(setup);
  setup.settings["even"] = 0;
  CHECK(even[3] == Approx(ten_centroids(setup)[3]).margin(1e-4));
  CHECK(even[3] < even[0] - 0.1);
}

TEST_CASE("the table that is kept for the default path is what the search finds") {
  std::vector<Physics> models;
  std::ranges::transform(kPathNames, std::back_inserter(models), built_in_physics);
  const std::vector<double> found = EvenTable(StringMorph(models, default_path().positions)).log_factors();
  INFO(fmt::format("kPathLogFactors should be {:.3f}", fmt::join(found, ", ")));
  // The search stops anywhere within its aim, so rounding on another processor can move a value by this much.
  CHECK_THAT(found, Catch::Approx(std::vector(kPathLogFactors.begin(), kPathLogFactors.end())).margin(0.1));
}

}  // namespace
}  // namespace morph::string
