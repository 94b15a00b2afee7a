#include <rapidcheck.h>
#include <catch2/catch.hpp>

#include <algorithm>
#include <functional>
#include <memory>
#include <numbers>

#include "engine/modulation/lfo.hpp"
#include "engine/modulation/parameter.hpp"
#include "engine/modulation/path.hpp"

namespace morph::modulation {
namespace {

constexpr double kRate = 48000;
constexpr Frame kYear = Frame{365} * 24 * 3600 * 48000;

std::vector<float> run(Parameter& parameter, Frame first, std::size_t frames, std::size_t slice = kMaxSlice) {
  std::vector<float> values;
  std::vector<float> room(slice);
  while (values.size() < frames) {
    const std::size_t count = std::min(slice, frames - values.size());
    const Signal signal =
        parameter.advance(first + static_cast<Frame>(values.size()), std::span(room).first(count), {});
    for (std::size_t i = 0; i < count; ++i) values.push_back(signal[i]);
  }
  return values;
}

std::vector<float> moved(Mover& mover, float present, std::size_t frames, std::size_t slice = kMaxSlice) {
  Parameter parameter;
  parameter.init(present, -10, 10);
  parameter.move(mover, 0);
  return run(parameter, 0, frames, slice);
}

float largest_step(const std::vector<float>& values, float before) {
  float largest = 0;
  for (const float value : values) largest = std::max(largest, std::abs(value - std::exchange(before, value)));
  return largest;
}

}  // namespace

TEST_CASE("a glide follows its curve and arrives on its frame") {
  const auto [curve, at_quarter] = GENERATE(table<Curve, double>({
      {{Curve::Shape::kLinear}, 0.25},
      {{Curve::Shape::kSmooth}, 0.15625},
      {{Curve::Shape::kStep}, 0},
      {{Curve::Shape::kBent, 4}, (std::numbers::e - 1) / (std::exp(4) - 1)},
      {{Curve::Shape::kBent, 0}, 0.25},
  }));
  Glide glide(1, 1000, curve);
  const std::vector<float> values = moved(glide, 0, 1200);
  CHECK(values[250] == Approx(at_quarter).margin(1e-6));
  CHECK(values[999] < 1);
  CHECK(values[1000] == 1);
  CHECK(values.back() == 1);
}

TEST_CASE("a new mover starts from where the last one had got to") {
  Parameter parameter;
  parameter.init(0, 0, 1);
  parameter.glide(1, 0, 1000, {});
  const float reached = run(parameter, 0, 500).back();
  parameter.glide(0, 500, 100, {});
  CHECK(run(parameter, 500, 50).front() == reached);
  parameter.hold();
  CHECK(run(parameter, 550, 500).back() == Approx(reached / 2).margin(0.01));
}

TEST_CASE("a path reaches each value in its time, and a point with no time is a jump") {
  Path path(std::vector<Path::Point>{{1, 0.01}, {-1, 0}, {0, 0.02}}, false, kRate);
  const std::vector<float> values = moved(path, 0.5, 2000);
  CHECK(values[240] == Approx(0.75));
  CHECK(values[479] == Approx(1).margin(0.002));
  CHECK(values[480] == -1);
  CHECK(values[960] == Approx(-0.5));
  CHECK(values.back() == 0);
}

TEST_CASE("loops and LFOs are in step after a year") {
  // A lap is 1/7 s, which is no whole number of frames.
  Path path(std::vector<Path::Point>{{1, 1.0 / 14}, {0, 1.0 / 14}}, true, kRate);
  Lfo lfo({.hz = 7, .shape = Lfo::Shape::kTriangle}, kRate);
  for (Mover* mover : std::initializer_list<Mover*>{&path, &lfo}) {
    mover->start(0, 0, nullptr);
    std::array<float, 1> value{};
    mover->fill(kYear + 1200, value);
    CHECK(value[0] == Approx(1200 * 14 / kRate).margin(1e-5));
  }
}

TEST_CASE("a sine LFO is a sine") {
  Lfo lfo({.hz = 2, .low = -1, .high = 3}, kRate);
  const std::vector<float> values = moved(lfo, -1, 48000);
  double worst = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    worst = std::max(worst, std::abs(values[i] - (1 - 2 * std::cos(4 * std::numbers::pi * i / kRate))));
  }
  CHECK(worst < 1e-5);
}

TEST_CASE("every LFO shape covers its range, with no step in it or on the way in") {
  const auto shape = static_cast<Lfo::Shape>(GENERATE(0, 1, 2, 3, 4));
  const float present = GENERATE(-1.0F, 0.3F, 2.0F);
  Lfo lfo({.hz = 20, .shape = shape, .seed = 1}, kRate);
  const std::vector<float> values = moved(lfo, present, 96000);
  const auto [low, high] = std::minmax_element(values.begin() + 2000, values.end());
  const double margin = shape == Lfo::Shape::kRandom ? 0.1 : 0.01;
  CHECK(*low == Approx(0).margin(margin));
  CHECK(*high == Approx(1).margin(margin));
  CHECK(largest_step(values, present) < 0.012);
}

TEST_CASE("an LFO that is sent again keeps its direction") {
  Lfo first({.hz = 1}, kRate);
  Lfo second({.hz = 2}, kRate);
  Parameter parameter;
  parameter.init(0, 0, 1);
  parameter.move(first, 0);
  run(parameter, 0, 36000);
  parameter.move(second, 36000);
  CHECK(run(parameter, 36000, 6000).back() == Approx(0).margin(1e-4));
}

TEST_CASE("how the frames are sliced changes no value") {
  const std::vector<std::function<std::unique_ptr<Mover>()>> makers{
      [] {
        return std::make_unique<Glide>(3, 700, Curve{Curve::Shape::kBent, -3});
      },
      [] {
        return std::make_unique<Path>(std::vector<Path::Point>{{1, 0.0031}, {-2, 0.0007}}, true, kRate);
      },
      [] {
        return std::make_unique<Lfo>(Lfo::Settings{90, -20, 20, Lfo::Shape::kRandom, 5}, kRate);
      },
  };
  CHECK(rc::check([&] {
    const auto& make = makers[*rc::gen::inRange<std::size_t>(0, makers.size())];
    const std::vector<float> values = moved(*make(), 0.5, 2000, *rc::gen::inRange<std::size_t>(1, kMaxSlice));
    RC_ASSERT(values == moved(*make(), 0.5, 2000));
    RC_ASSERT(std::ranges::all_of(values, [](float value) { return std::abs(value) <= 10; }));
  }));
}

TEST_CASE("a ramp of any length holds its value until it starts") {
  Ramp ramp(2);
  ramp.move_to(GENERATE(2.0F, 3.0F), 100, GENERATE(0, 10));
  CHECK(ramp.at(95) == 2);
  CHECK(ramp.at(110) == ramp.target());
}

}  // namespace morph::modulation
