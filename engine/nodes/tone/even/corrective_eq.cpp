#include "engine/nodes/tone/even/corrective_eq.hpp"

#include <numeric>

#include "engine/nodes/tone/even/hearing.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

constexpr Features kTolerances{0.1, 10, 15, 0.1, 0.5, 1};

float gain_at(const Colour& colour, double hz) {
  const float axis = colour_axis(static_cast<float>(hz));
  return std::exp(std::accumulate(colour.rbegin(), colour.rend(), 0.0F,
                                  [&](float sum, float term) { return axis * (sum + term); }));
}

}  // namespace

Colour colour_of(const CorrectiveEq& eq) {
  return {static_cast<float>(eq[0] - 3 * eq[2]), static_cast<float>(2 * eq[1] - 8 * eq[3]),
          static_cast<float>(4 * eq[2]), static_cast<float>(8 * eq[3])};
}

Features features_of(const Probe& probe, const CorrectiveEq& eq) {
  const Colour colour = colour_of(eq);
  std::array<float, kHearingBands> gains{};
  for (std::size_t band = 0; band < kHearingBands; ++band) gains[band] = gain_at(colour, hearing_band_hz(band));
  for (float& gain : gains) gain *= gain;
  HeardEnvelope envelope = probe.envelope;
  for (std::size_t point = 0; point < kHeardPoints; ++point) envelope[point] *= gain_at(colour, heard_point_hz(point));
  const Shape shape = shape_of(envelope);
  const double brightness =
      brightness_of(eq == CorrectiveEq{} ? probe.sensation : sensation_of(probe.excitation, gains));
  Features features{brightness};
  std::ranges::copy(shape.values(), features.begin() + 1);
  std::ranges::transform(features, kTolerances, features.begin(), std::divides{});
  return features;
}

CorrectiveEq improve_eq(const Probe& probe, const Features& wanted, const CorrectiveEq& eq) {
  constexpr double kNudge = 0.05;
  constexpr double kUsualTerm = 1.5 * kDecibel;
  constexpr double kMostTerm = 6 * kDecibel;
  const Features now = features_of(probe);
  std::array<Features, kEqTerms> slopes{};
  for (std::size_t n = 0; n < kEqTerms; ++n) {
    CorrectiveEq nudge{};
    nudge[n] = kNudge;
    std::ranges::transform(features_of(probe, nudge), now, slopes[n].begin(),
                           [](double a, double b) { return (a - b) / kNudge; });
  }
  Features error{};
  std::ranges::transform(wanted, now, error.begin(), std::minus{});
  const auto dot = [](const Features& a, const Features& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };

  // One term at a time, which makes it easy to keep each in bounds.
  CorrectiveEq next = eq;
  for (int sweep = 0; sweep < 300; ++sweep) {
    for (std::size_t n = 0; n < kEqTerms; ++n) {
      const double price = 1 / (kUsualTerm * kUsualTerm);
      const double best = next[n] + (dot(slopes[n], error) - price * next[n]) / (dot(slopes[n], slopes[n]) + price);
      const double step = std::clamp(best, -kMostTerm, kMostTerm) - next[n];
      next[n] += step;
      for (std::size_t i = 0; i < error.size(); ++i) error[i] -= step * slopes[n][i];
    }
  }
  return next;
}

}  // namespace morph::tone
