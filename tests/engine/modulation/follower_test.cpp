#include "engine/modulation/follower.hpp"

#include <catch2/catch.hpp>

#include <functional>
#include <limits>
#include <numbers>

namespace morph::modulation {
namespace {

using Source = std::function<float(double seconds)>;

Source tone(double hz, double amplitude) {
  return [=](double t) { return static_cast<float>(amplitude * std::sin(2 * std::numbers::pi * hz * t)); };
}

double measured(Feature feature, const Source& source, double rate = 48000) {
  FeatureMeter meter(feature, rate);
  for (int i = 0; i < rate / 4; ++i) meter.push(source(i / rate));
  return meter.read().value();
}

float followed(const Follower::Settings& settings, const Source& source, double seconds, float present = 0) {
  float sample = 0;
  Follower follower(settings, {&sample}, 48000);
  follower.start(present, 0, nullptr);
  std::array<float, 1> value{};
  for (Frame frame = 0; frame < to_frames(seconds, 48000); ++frame) {
    sample = source(static_cast<double>(frame) / 48000);
    follower.fill(frame, value);
  }
  return value[0];
}

}  // namespace

TEST_CASE("level is RMS in dBFS, down to a guitar's low E") {
  CHECK(measured(Feature::kLevel, tone(1000, 1)) == Approx(-3.01).margin(0.02));
  CHECK(measured(Feature::kLevel, tone(82.4, 0.1)) == Approx(-23.01).margin(0.2));
}

TEST_CASE("treble is the level through a fourth-order high-pass at 2 kHz") {
  const double rate = GENERATE(44100, 96000);
  CHECK(measured(Feature::kTreble, tone(8000, 1), rate) == Approx(-3.01).margin(0.05));
  CHECK(measured(Feature::kTreble, tone(2000, 1), rate) == Approx(-6.02).margin(0.05));
  CHECK(measured(Feature::kTreble, tone(500, 1), rate) == Approx(-3.01 - 48.2).margin(0.4));
}

TEST_CASE("the centroid is the power-weighted mean frequency") {
  const double rate = GENERATE(44100, 96000);
  for (const double hz : {110.0, 1000.0, 12000.0}) {
    CHECK(measured(Feature::kCentroid, tone(hz, 0.01), rate) == Approx(hz).epsilon(0.005));
  }
  const Source two = [](double t) { return tone(500, 0.2)(t) + tone(3000, 0.1)(t); };
  CHECK(measured(Feature::kCentroid, two, rate) == Approx((4 * 500 + 3000) / 5.0).epsilon(0.02));
}

TEST_CASE("a follower maps min..max to low..high, and stops at both") {
  const Follower::Settings settings{.min = -43.01, .max = -3.01, .low = 2, .high = -2, .release_seconds = 0.01};
  CHECK(followed(settings, tone(440, 0.1), 0.3) == Approx(0).margin(0.01));
  CHECK(followed(settings, tone(440, 4), 0.3) == Approx(-2).margin(0.001));
  CHECK(followed(settings, tone(440, 0), 0.3) == Approx(2).margin(0.001));
}

TEST_CASE("attack and release are time constants, whichever way the parameter runs") {
  Follower::Settings settings{.min = -80, .max = -60, .attack_seconds = 0.2, .release_seconds = 1};
  const double left = 1 / std::numbers::e;
  CHECK(followed(settings, tone(440, 1), 0.2) == Approx(1 - left).margin(0.01));
  CHECK(followed(settings, tone(440, 0), 1, 1) == Approx(left).margin(0.01));
  std::swap(settings.low, settings.high);
  CHECK(followed(settings, tone(440, 1), 0.2, 1) == Approx(left).margin(0.01));
}

TEST_CASE("silence leaves a centroid follower where it was") {
  CHECK(followed({.feature = Feature::kCentroid, .min = 200, .max = 2000}, tone(440, 0), 0.5, 0.7F) == 0.7F);
}

TEST_CASE("one NaN does not stop a follower") {
  const auto feature = static_cast<Feature>(GENERATE(0, 1, 2));
  const Source spoiled = [](double t) { return t == 0 ? std::numeric_limits<float>::quiet_NaN() : tone(4000, 1)(t); };
  CHECK(measured(feature, spoiled) == Approx(measured(feature, tone(4000, 1))));
}

}  // namespace morph::modulation
