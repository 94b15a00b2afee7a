// The continuity and intermediateness of a series of sounds (Hikichi and Osaka 2001, section 4). The paper's distances
// came from listeners. These come from the signals, so the figures do not compare with its Table 2.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace morph::cli {

inline constexpr double kMelImageRate = 48000;
inline constexpr std::string_view kDistanceDescription =
    "of signals, not listeners: RMS difference in dB of 64-band mel spectrograms of the first 1.5 s, at equal power";

// Levels in dB over a floor, for 64 mel bands in each frame of the first 1.5 s. The sound's own level makes no
// difference. Every image has the same size.
using MelImage = std::vector<float>;

[[nodiscard]] MelImage mel_image(std::span<const float> sound);

[[nodiscard]] double distance_db(const MelImage& a, const MelImage& b);

// The distances between neighbours.
[[nodiscard]] std::vector<double> steps_db(std::span<const MelImage> series);

// All over the distance between the ends. N sounds evenly spaced on a straight line give 1 / (N - 1), 0 and 0.
struct SeriesCriteria {
  double continuity_mean = 0;       // C_m, the mean step.
  double continuity_deviation = 0;  // C_σ, the standard deviation of the steps.
  double intermediateness = 0;      // I, the inner sounds' mean distance from the line through the ends.
};

// Of three or more sounds. Nothing if the ends are alike.
[[nodiscard]] std::optional<SeriesCriteria> series_criteria(std::span<const MelImage> series);

// How far any of two or more values lies from even steps between the first and the last.
[[nodiscard]] double departure_from_line(std::span<const double> values);

}  // namespace morph::cli
