// Sounds whose partials are known, and measures that owe nothing to the Modal distribution.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/nodes/partials/model/partials_model.hpp"

namespace morph::partials {

inline constexpr double kTestRate = 48000;

using Curve = std::function<double(double seconds)>;

// Partial k has `ratios[k]` times the frequency and 1 / (k + 1) of the amplitude.
[[nodiscard]] std::vector<float> make_tone(const std::vector<double>& ratios, const Curve& hz, const Curve& amplitude,
                                           double seconds);
[[nodiscard]] std::vector<double> harmonics(int count);
[[nodiscard]] Curve constant(double value);
[[nodiscard]] Curve vibrato(double hz, double cents, double rate_hz);

// Rises smoothly to 0.2 at `peak_seconds`, and dies away.
[[nodiscard]] Curve struck(double peak_seconds);

[[nodiscard]] std::shared_ptr<const PartialsModel> model_of(std::span<const float> samples);

// The amplitude at `hz` under a Hann window centred on `seconds`.
[[nodiscard]] double amplitude_at(std::span<const float> samples, double hz, double seconds, double window_seconds);

// The power between two frequencies over a stretch of time, in dB.
[[nodiscard]] double band_db(std::span<const float> samples, double sample_rate, double low_hz, double high_hz,
                             double from_seconds, double to_seconds);

[[nodiscard]] double cents_between(double hz, double reference_hz);
[[nodiscard]] double decibels(double amplitude_ratio);

}  // namespace morph::partials
