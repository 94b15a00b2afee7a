#include <hwy/targets.h>

#include <catch2/catch.hpp>
#include <numbers>
#include <random>

#include "engine/dsp/fft.hpp"
#include "engine/dsp/lattice_math.hpp"
#include "engine/dsp/linear_prediction.hpp"
#include "engine/dsp/reference_lattice.hpp"
#include "engine/dsp/warped_lattice.hpp"

namespace morph::dsp {
namespace {

template <typename Check>
void on_every_target(Check check) {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } const restore;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    INFO(hwy::TargetName(target));
    check();
  }
}

// Values that shrink along the list, as the reflections of real spectra do.
std::vector<float> tapering(std::size_t count, float largest, std::mt19937& random) {
  std::vector<float> values(count);
  for (std::size_t i = 0; i < count; ++i) {
    values[i] = std::uniform_real_distribution(-largest, largest)(random) / std::sqrt(1.0F + i);
  }
  return values;
}

std::complex<double> evaluate(const std::vector<double>& polynomial, std::complex<double> x) {
  std::complex<double> sum = 0;
  for (auto term = polynomial.rbegin(); term != polynomial.rend(); ++term) sum = sum * x + *term;
  return sum;
}

}  // namespace

TEST_CASE("prediction finds the pole of a first-order process") {
  const Prediction found = predict(std::vector{1.0, 0.8, 0.64, 0.512});
  CHECK_THAT(found.reflections, Catch::Approx(std::vector{-0.8, 0.0, 0.0}).margin(1e-12));
  CHECK_THAT(found.polynomial, Catch::Approx(std::vector{1.0, -0.8, 0.0, 0.0}).margin(1e-12));
  CHECK(found.error == Approx(0.36));
}

TEST_CASE("prediction stays stable on silence, a constant and a pure tone") {
  const auto [level, angle] = GENERATE(std::pair{0.0, 0.0}, std::pair{1.0, 0.0}, std::pair{1.0, 0.3});
  std::vector<double> autocorrelation(50);
  for (std::size_t lag = 0; lag < 50; ++lag) autocorrelation[lag] = level * std::cos(angle * lag);
  for (const double k : predict(autocorrelation).reflections) CHECK(std::abs(k) < 1);
}

TEST_CASE("the reference lattice has the transfer function W N(D) / A(D), at unit energy") {
  const double warp = GENERATE(-0.5, 0.0, 0.875);
  const std::vector<double> exact{-0.75, 0.5, 0.25, -0.125, 0.375};
  const std::vector<double> numerator{1, -0.6, 0.5};
  const std::vector<float> reflections(exact.begin(), exact.end());
  const std::vector<double> found = ladder_taps(exact, numerator);
  const double length = std::sqrt(std::inner_product(found.begin(), found.end(), found.begin(), 0.0));
  std::vector<float> taps(exact.size());
  std::ranges::transform(found, taps.begin(), [&](double tap) { return tap / length; });
  const LatticeShape shape{reflections, taps, static_cast<float>(warp)};

  ReferenceLattice lattice(exact.size());
  lattice.set(shape);
  std::vector<double> response(8192);
  for (std::size_t n = 0; n < response.size(); ++n) response[n] = lattice.process(n == 0 ? 1 : 0);
  CHECK(std::inner_product(response.begin(), response.end(), response.begin(), 0.0) == Approx(1));

  double gain = 1 / length;
  for (const double k : exact) gain *= std::sqrt(1 - k * k);
  RealFft<double> fft(response.size());
  const auto spectrum = fft.forward(response);
  for (std::size_t bin = 0; bin < fft.bins(); bin += 37) {
    const double angle = 2 * std::numbers::pi * bin / fft.size();
    const auto z = std::polar(1.0, -angle);
    const auto d = (z - warp) / (1.0 - warp * z);
    const auto expected = gain * std::sqrt(1 - warp * warp) / (1.0 - warp * z) * evaluate(numerator, d) /
                          evaluate(polynomial_of(exact), d);
    CHECK(std::abs(spectrum[bin] / expected - 1.0) < 1e-5);
    CHECK(std::abs(lattice_response(shape, angle) / expected - 1.0) < 1e-5);
  }
}

TEST_CASE("every vector target follows the reference lattice through changes of shape") {
  const std::size_t order = GENERATE(1, 7, 16, 33, 100, 512);
  const bool with_taps = GENERATE(false, true);
  CAPTURE(order, with_taps);
  on_every_target([&] {
    std::mt19937 random(order);
    WarpedLattice lattice(order);
    ReferenceLattice reference(order);
    double signal = 0, error = 0;
    for (const float warp : {0.9F, 0.0F, -0.6F, 0.97F, 0.766F}) {
      const auto reflections = tapering(order, 0.99F, random);
      const auto taps = tapering(with_taps ? order : 0, 1, random);
      const LatticeShape shape{reflections, taps, warp, warp == 0 ? 0.999F : 1};
      lattice.set(shape);
      reference.set(shape);
      const std::vector<float> input = tapering(200, 1, random);
      std::vector<float> output = input;
      lattice.process(output);
      for (std::size_t n = 0; n < input.size(); ++n) {
        const double expected = reference.process(input[n]);
        signal += expected * expected;
        error += std::pow(output[n] - expected, 2);
      }
    }
    CHECK(10 * std::log10(error / signal) < -80);
  });
}

TEST_CASE("on every target, each channel of a lattice gives the samples that it gives alone") {
  const std::size_t order = GENERATE(1, 50, 100, 512);
  const bool with_taps = GENERATE(false, true);
  CAPTURE(order, with_taps);
  on_every_target([&] {
    constexpr std::size_t kChannels = 5;
    std::mt19937 random(order);
    WarpedLattice together(order, kChannels);
    std::vector<WarpedLattice> alone(kChannels, WarpedLattice(order));
    // One more channel joins in each round, so they run singly and with changing partners.
    for (std::size_t first = kChannels; first-- > 0;) {
      const auto reflections = tapering(order, 0.99F, random);
      const auto taps = tapering(with_taps ? order : 0, 1, random);
      const auto change = [&](WarpedLattice& lattice) {
        lattice.scale_states(0.7F);
        lattice.set({reflections, taps, 0.8F}, 50);
      };
      change(together);
      std::ranges::for_each(alone, change);

      std::vector<std::vector<float>> heard(kChannels), expected(kChannels);
      std::vector<ChannelSamples> early, late;  // The glide spans both.
      for (std::size_t channel = first; channel < kChannels; ++channel) {
        heard[channel] = expected[channel] = tapering(80, 1, random);
        alone[channel].process(expected[channel]);
        early.push_back({channel, std::span(heard[channel]).first(23)});
        late.push_back({channel, std::span(heard[channel]).subspan(23)});
      }
      together.process(early);
      together.process(late);
      CHECK((heard == expected));
      CHECK(together.stored_energy(first) == alone[first].stored_energy(0));
    }
  });
}

TEST_CASE("on every target, scaling the states scales what is ringing") {
  on_every_target([] {
    std::mt19937 random(3);
    const auto reflections = tapering(100, 0.9F, random);
    std::vector<float> input = tapering(50, 1, random), whole(50), halved(50);
    WarpedLattice lattice(100);
    lattice.set({reflections, {}, 0.9F});
    lattice.process(input);
    WarpedLattice scaled = lattice;
    scaled.scale_states(0.5F);
    lattice.process(whole);
    scaled.process(halved);
    for (float& sample : halved) sample *= 2;
    CHECK(whole.back() != 0);
    CHECK(halved == whole);
  });
}

TEST_CASE("no target gains energy when the shape jumps between extremes") {
  on_every_target([] {
    std::mt19937 random(1);
    WarpedLattice lattice(100);
    for (int step = 0; step < 2000; ++step) {
      std::vector<float> reflections = tapering(100, 40, random);
      reflections_from_area_ratios(reflections);
      lattice.set({reflections, {}, 0.9F});
      const float before = lattice.stored_energy(0);
      std::array sample{step % 2 == 0 ? 1.0F : 0.0F};
      const float supplied = sample[0];
      lattice.process(sample);
      REQUIRE(lattice.stored_energy(0) <= (before + supplied) * 1.001F);
    }
  });
}

TEST_CASE("every target turns area ratios into reflections") {
  on_every_target([] {
    std::vector<float> values(37);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = (i - 18.0F) / 2;
    values[0] = -1e9;
    reflections_from_area_ratios(values);
    CHECK(values[0] > -1);
    for (std::size_t i = 1; i < values.size(); ++i) CHECK(values[i] == Approx(std::tanh((i - 18.0) / 4)).margin(1e-6));
  });
}

TEST_CASE("every target smooths the spectrum as the Poisson integral does") {
  std::mt19937 random(2);
  const auto reflections = tapering(12, 0.8F, random);
  const auto taps = tapering(GENERATE(0, 12), 1, random);
  const LatticeShape shape{reflections, taps};
  std::vector<float> real(16), imag(16), expected(16), power(16);
  constexpr int kSteps = 4000;
  for (std::size_t i = 0; i < 16; ++i) {
    const auto point = std::polar(0.95, 0.2 * i);
    real[i] = point.real(), imag[i] = point.imag();
    for (int step = 0; step < kSteps; ++step) {
      const double angle = 2 * std::numbers::pi * step / kSteps;
      expected[i] += std::norm(lattice_response(shape, angle)) * (1 - std::norm(point)) /
                     std::norm(std::polar(1.0, angle) - point) / kSteps;
    }
  }
  on_every_target([&] {
    smoothed_power(shape, real, imag, power);
    CHECK_THAT(power, Catch::Approx(expected).epsilon(1e-3));
  });
}

}  // namespace morph::dsp
