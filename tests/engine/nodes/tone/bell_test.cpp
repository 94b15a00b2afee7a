#include <numeric>
#include <random>

#include <catch2/catch.hpp>

#include "engine/nodes/tone/analysis/analysis.hpp"
#include "sounds.hpp"

namespace morph::tone {
namespace {

// Eight partials at unrelated frequencies and two more close beside them, each with a twin that it beats with.
Sound beating_bell(unsigned seed) {
  std::mt19937 random(seed);
  const auto draw = [&](double low, double high) { return std::lerp(low, high, random() / 4294967296.0); };
  std::vector<double> partials_hz(8);
  for (double& hz : partials_hz) hz = 1000 * std::exp(draw(0, 2.5));
  for (const std::size_t k : {0, 1}) partials_hz.push_back(partials_hz[k] + draw(35, 70));

  Sound bell(to_frames(1.2, kAnalysisRate));
  for (const double hz : partials_hz) {
    const double amplitude = draw(0.01, 0.05);
    const double decay_db_per_second = draw(8, 16) * hz / 1000;
    for (const auto& [offset_hz, share] : {std::pair(0.0, 1.0), std::pair(draw(2, 15), 0.7)}) {
      bell = bell + sound_of({.hz = hz + offset_hz,
                              .seconds = 1.2,
                              .attack_seconds = 2e-4,
                              .decay_db_per_second = decay_db_per_second,
                              .partials = 1,
                              .envelope = [level = amplitude * share](double) { return level; }});
    }
  }
  return bell;
}

}  // namespace

TEST_CASE("a bell whose partials are close and beat is taken for a bell, and comes back as it was") {
  const unsigned seed = GENERATE(range(1U, 9U));
  CAPTURE(seed);
  const Sound bell = beating_bell(seed);
  const Analysis analysis = analyse(bell, kAnalysisRate);
  REQUIRE(analysis.doubts.size() == 1);
  CHECK_THAT(analysis.doubts[0], Catch::Contains("like a bell"));

  test::Rig rig(node_type(), {.models = {std::make_shared<ToneModel>(analysis.model)}});
  const Sound played = play(rig, 1.2);
  const std::vector<double> wanted = critical_band_pattern(bell);
  const double error = std::transform_reduce(wanted.begin(), wanted.end(), critical_band_pattern(played).begin(), 0.0,
                                             std::plus(), [](double a, double b) { return std::abs(a - b); });
  CHECK(error < 0.05 * std::reduce(wanted.begin(), wanted.end()));
  CHECK(rms_db(between(played, 0.002, 0.012)) == Approx(rms_db(between(bell, 0.002, 0.012))).margin(1.5));
}

TEST_CASE("a tune of struck notes is not taken for a bell") {
  Sound tune;
  for (const double hz : {440, 494, 554, 659}) {
    const Sound note = sound_of({.hz = hz, .seconds = 0.4, .attack_seconds = 0.002, .decay_db_per_second = 30});
    tune.insert(tune.end(), note.begin(), note.end());
  }
  CHECK_THAT(analyse(tune, kAnalysisRate).doubts.at(0), Catch::Contains("changes pitch"));
}

}  // namespace morph::tone
