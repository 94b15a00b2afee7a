// The true envelope (Röbel and Rodet 2005): a smooth curve that rests on a spectrum's peaks.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace morph::tone {

inline constexpr std::size_t kCepstrumSize = 48;

// The level at an envelope_angle is the sum of c[n] cos(n angle).
using Cepstrum = std::array<float, kCepstrumSize>;

// Levels at the middles of equal steps of the angle.
inline constexpr std::size_t kCurvePoints = 128;
using Curve = std::array<float, kCurvePoints>;

// Of at least one peak, by rising frequency. Beyond the first and the last it stays level.
[[nodiscard]] Cepstrum true_envelope(std::span<const float> hz, std::span<const float> levels);

[[nodiscard]] Curve curve_of(std::span<const float> cepstrum);

// The first `terms.size()` terms, at most kCepstrumSize, of a curve's cosine series.
void cosine_series(const Curve& curve, std::span<float> terms);

// Reads between the points of a curve of any length.
[[nodiscard]] float curve_at(std::span<const float> curve, float angle) noexcept;

}  // namespace morph::tone
