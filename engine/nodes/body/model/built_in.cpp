#include "engine/nodes/body/model/built_in.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <random>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"

namespace morph::body {
namespace {

struct BodySpec {
  std::array<Mode, 2> modes;        // The air resonance, and the first of the top plate.
  std::array<double, 3> plates_hz;  // The next resonances. Above them lies the dense range.
  double spacing_hz;                // Between the resonances of the dense range, at its start.
  double hill_hz;                   // The broad peak that a bridge adds. The response falls off above it.
  double hill_gain;
};

// In the order of kBuiltInNames. The two lowest modes of the guitar and the violin are those of Penttinen 2001,
// section 5.1; the rest are typical of measured instruments. A guitar's modes ring several times as long as a violin's.
constexpr std::array<BodySpec, kBuiltInNames.size()> kSpecs{{
    {{{{104, 4.5, 10}, {205, 7, 10}}}, {290, 385, 440}, 62, 2600, 0.3},
    {{{{128, 6, 9}, {252, 9, 10}}}, {355, 470, 545}, 76, 3200, 0.4},
    {{{{87, 3.6, 11}, {164, 5.5, 11}}}, {241, 296, 372}, 52, 2200, 0.3},
    {{{{270, 13, 8}, {490, 16, 8}}}, {675, 810, 954}, 105, 2500, 1.4},
    {{{{212, 11, 8}, {384, 14, 8}}}, {530, 640, 770}, 88, 1900, 1.2},
    {{{{96, 6, 8}, {172, 8, 9}}}, {273, 315, 414}, 48, 1200, 1.0},
    {{{{58, 4, 8}, {104, 5.5, 9}}}, {150, 206, 256}, 32, 750, 0.9},
}};

constexpr double kPlateQ = 30;
constexpr double kDenseTopHz = 16000;

struct Resonance {
  double hz;
  double gain;
};

std::vector<Resonance> upper_resonances(const BodySpec& spec, unsigned seed) {
  // The engine's own numbers are the same everywhere, which those of the standard distributions are not.
  std::minstd_rand random(seed);
  random.discard(3);
  const auto uniform = [&] { return static_cast<double>(random()) / std::minstd_rand::max(); };
  std::vector<Resonance> all;
  all.reserve(spec.plates_hz.size());
  for (const double hz : spec.plates_hz) all.push_back({hz, 2.5 + 1.5 * uniform()});
  while (all.back().hz < kDenseTopHz) {
    const double below_hz = all.back().hz;
    const double hz = below_hz + std::max(spec.spacing_hz, 1.5 * below_hz / kPlateQ) * (0.5 + uniform());
    const double gain = 1 + 2 * uniform();
    all.push_back({hz, uniform() < 0.35 ? -gain : gain});
  }
  return all;
}

double power_at(const BodySpec& spec, std::span<const Resonance> upper, double hz) {
  double real = 1, imag = 0;
  for (const auto [centre_hz, gain] : upper) {
    const double width = centre_hz * hz / kPlateQ;
    const double distance = centre_hz * centre_hz - hz * hz;
    const double scale = gain * width / (width * width + distance * distance);
    real += scale * width;
    imag += scale * distance;
  }
  const auto square = [](double x) { return x * x; };
  // Below the air resonance, the sound hole and the plate cancel each other.
  const double bottom = square(square(hz / (0.8 * spec.modes[0].hz)));
  const double hill = 1 + spec.hill_gain / (1 + 4 * square(hz / spec.hill_hz - spec.hill_hz / hz));
  const double top = 1 + square(hz / spec.hill_hz) * (1 + square(hz / (3 * spec.hill_hz)));
  return (square(real) + square(imag) + 0.05) * (bottom + 0.01) / (bottom + 1) * square(hill) / top *
         spec.modes[0].power_at(hz) * spec.modes[1].power_at(hz);
}

}  // namespace

BodyModel built_in_body(std::string_view name) {
  const auto* const found = std::ranges::find(kBuiltInNames, name);
  if (found == kBuiltInNames.end()) {
    throw Error(ErrorCode::kNotFound, "no built-in body is called {}{}", in_quotes(name), hint(name, kBuiltInNames));
  }
  const auto index = static_cast<unsigned>(found - kBuiltInNames.begin());
  const BodySpec& spec = kSpecs[index];
  const std::vector<Resonance> upper = upper_resonances(spec, index + 1);

  BodyModel body;
  body.modes.assign(spec.modes.begin(), spec.modes.end());
  for (std::size_t cell = 0; cell < Spectrum::kCells; ++cell) {
    body.spectrum[cell] = power_at(spec, upper, Spectrum::centre_hz(cell));
  }
  for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
    // What `reverb` would aim for: the low plate modes' decay, shortening more slowly than at a constant Q.
    const double plate_seconds = Mode{.bandwidth_hz = spec.plates_hz[0] / kPlateQ}.decay_seconds();
    body.decay.seconds[octave] =
        plate_seconds * std::sqrt(std::min(spec.plates_hz[0] / analysis::kOctaveHz[octave], 1.0));
    body.decay.late_share[octave] = 1;
  }
  return body;
}

}  // namespace morph::body
