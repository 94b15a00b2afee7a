#include "engine/nodes/tone/even/corrective_eq.hpp"

#include <numeric>

#include "engine/nodes/tone/even/excitation.hpp"

namespace morph::tone {
namespace {

float power_gain_at(const Colour& colour, float hz) {
  const float axis = colour_axis(hz);
  return std::exp(2 * std::accumulate(colour.rbegin(), colour.rend(), 0.0F,
                                      [&](float sum, float term) { return axis * (sum + term); }));
}

}  // namespace

Colour colour_of(const CorrectiveEq& eq) {
  return {static_cast<float>(eq[0] - 3 * eq[2]), static_cast<float>(2 * eq[1] - 8 * eq[3]),
          static_cast<float>(4 * eq[2]), static_cast<float>(8 * eq[3])};
}

Table equalised(Table excitation, const CorrectiveEq& eq) {
  const Colour colour = colour_of(eq);
  std::array<float, kFineBands> gains{};
  std::ranges::transform(fine_band_frequencies(), gains.begin(), [&](float hz) { return power_gain_at(colour, hz); });
  for (std::size_t row = 0; row < excitation.rows(); ++row) {
    const std::span<float> powers = excitation[row];
    const float scale = std::reduce(powers.begin(), powers.end()) /
                        std::transform_reduce(powers.begin(), powers.end(), gains.begin(), 1e-30F);
    for (std::size_t band = 0; band < kFineBands; ++band) powers[band] *= scale * gains[band];
  }
  return excitation;
}

}  // namespace morph::tone
