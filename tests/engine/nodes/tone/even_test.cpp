// `even` works from partials and noise bands, by loudness in auditory filters and by level in narrow bands. These tests
// judge the rendered sound, by other measures and at other steps.
#include <numeric>

#include <catch2/catch.hpp>

#include "engine/nodes/tone/analysis/descriptors.hpp"
#include "engine/nodes/tone/even/even_path.hpp"
#include "sounds.hpp"
#include "tests/support/folders.hpp"

namespace morph::tone {
namespace {

constexpr int kWalkSteps = 7;
using Pair = std::vector<node::ModelPtr>;

double pattern_distance(const Sound& a, const Sound& b) {
  const std::vector<double> first = critical_band_pattern(a);
  const auto square = [](double x, double y) { return (x - y) * (x - y); };
  return std::sqrt(
      std::transform_reduce(first.begin(), first.end(), critical_band_pattern(b).begin(), 0.0, std::plus(), square));
}

std::vector<Sound> walk(test::Rig& rig, float even) {
  std::vector<Sound> sounds;
  rig.set("even", even);
  for (int step = 0; step <= kWalkSteps; ++step) {
    rig.set("alpha", static_cast<float>(step) / kWalkSteps);
    sounds.push_back(play(rig, 1.5));
  }
  return sounds;
}

// The standard deviation of the strides over their mean.
double unevenness_of(const std::vector<Sound>& sounds) {
  double sum = 0;
  double squares = 0;
  for (int step = 0; step < kWalkSteps; ++step) {
    const double stride = pattern_distance(sounds[step], sounds[step + 1]);
    sum += stride;
    squares += stride * stride;
  }
  return std::sqrt(kWalkSteps * squares / (sum * sum) - 1);
}

void check_gain_of_a_tenth(const std::vector<Pair>& pairs) {
  std::vector<double> even;
  std::vector<double> plain;
  for (const Pair& models : pairs) {
    test::Rig rig(node_type(), {.models = models});
    even.push_back(unevenness_of(walk(rig, 1)));
    plain.push_back(unevenness_of(walk(rig, 0)));
  }
  CAPTURE(even, plain);
  CHECK(std::reduce(even.begin(), even.end()) < 0.9 * std::reduce(plain.begin(), plain.end()));
}

double departure_from_line(const std::vector<double>& series) {
  double most = 0;
  for (std::size_t i = 0; i < series.size(); ++i) {
    most = std::max(most, std::abs(series[i] - std::lerp(series.front(), series.back(), i / (series.size() - 1.0))));
  }
  return most;
}

}  // namespace

TEST_CASE("even makes the steps between built-in tones more alike") {
  Pair models;
  for (const std::string_view name : node_type().built_in_models) models.push_back(node_type().make_built_in(name));
  std::vector<Pair> pairs;
  for (std::size_t i = 0; i < models.size(); ++i) pairs.push_back({models[i], models[(i + 1) % models.size()]});
  check_gain_of_a_tenth(pairs);
}

TEST_CASE("even makes the steps between recorded notes more alike") {
  if (test::skip_without_recordings()) return;
  Pair models;
  for (const std::string name :
       {"trumpet-a4.wav", "violin-vibrato-a4.mp3", "flute-a4.wav", "piano-a4.flac", "oboe-a4.wav"})
    models.push_back(node_type().load(test::recording("notes/" + name), {{{"end", 2.0}}}).model);
  std::vector<Pair> pairs;
  for (std::size_t i = 0; i < models.size(); ++i) pairs.push_back({models[i], models[(i + 1) % models.size()]});
  check_gain_of_a_tenth(pairs);
}

TEST_CASE("even straightens the centroid, and leaves the ends alone") {
  test::Rig rig(node_type(), {.models = {node_type().make_built_in("brass"), node_type().make_built_in("bowed")}});
  const auto centroids_of = [](const std::vector<Sound>& sounds) {
    std::vector<double> centroids;
    centroids.reserve(sounds.size());
    for (const Sound& sound : sounds) centroids.push_back(shape_of(heard_envelope(sound, 261.63)).centroid_mel);
    return centroids;
  };
  const std::vector<Sound> plain = walk(rig, 0);
  const std::vector<Sound> even = walk(rig, 1);
  CHECK(departure_from_line(centroids_of(even)) < 0.5 * departure_from_line(centroids_of(plain)));
  CHECK((even.front() == plain.front()));
  CHECK((even.back() == plain.back()));
  rig.set("alpha", 0.002F);
  CHECK(pattern_distance(play(rig, 1.5), even[0]) < 0.15 * pattern_distance(even[1], even[0]));
}

TEST_CASE("the even path between any two sources only goes forward") {
  const Pair models{model_of(vowel(800)), model_of(white_noise(0.3, 0.1F)), model_of(Sound{0, 0.5F}),
                    model_of(TestTone{.hz = 3000, .decay_db_per_second = 200, .stiffness = 0.3, .partials = 3})};
  std::vector<Source> sources;
  for (const node::ModelPtr& model : models)
    sources.emplace_back(dynamic_cast<const ToneModel&>(*model), Form::kLsf, even_landmarks(), even_landmarks());
  for (const Source& from : sources) {
    for (const Source& to : sources) {
      const Path path = find_even_path(from, to, Form::kLsf);
      for (std::size_t step = 0; step < kPathSteps; ++step) {
        CHECK(path[step].shift - path[step + 1].shift < 1.0F / kPathSteps);
        if (&from == &to) CHECK(path[step].colour == Colour{});
      }
    }
  }
}

}  // namespace morph::tone
