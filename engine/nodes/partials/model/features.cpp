#include "engine/nodes/partials/model/features.hpp"

#include <algorithm>
#include <cmath>

#include "engine/analysis/smoothing.hpp"

namespace morph::partials {
namespace {

constexpr double kRippleSeconds = 0.010;  // Shorter bumps are noise, not features.
constexpr double kSummitSeconds = 0.040;  // A summit is not topped within this time.

// Counts frames from `first`, which may run either way. The margin lets a flat top begin where it is reached.
template <typename Iterator>
std::ptrdiff_t frames_to_summit(Iterator first, Iterator last, float least, std::ptrdiff_t reach) {
  for (Iterator at = first; at != last; ++at) {
    if (*at >= least && *std::max_element(at, at + std::min(reach, last - at)) <= *at * 1.001F) return at - first;
  }
  return 0;
}

}  // namespace

Features find_features(std::span<const float> amplitudes, double hop_seconds) {
  const std::vector<float> level = analysis::running_mean(amplitudes, kRippleSeconds / hop_seconds);
  const auto loudest = std::ranges::max_element(level);
  const auto reach = static_cast<std::ptrdiff_t>(kSummitSeconds / hop_seconds) + 2;
  const auto sounds = [&](float amplitude) { return amplitude >= 0.003F * *loudest; };
  const auto last = std::ssize(level) - 1;
  const auto seconds = [&](std::ptrdiff_t frame) { return static_cast<double>(frame) * hop_seconds; };

  const std::ptrdiff_t attack = frames_to_summit(level.begin(), level.end(), *loudest / 2, reach);
  return {.begin = seconds(std::ranges::find_if(level, sounds) - level.begin()),
          .attack = seconds(attack),
          .loudest = seconds(loudest - level.begin()),
          .decay = seconds(last - frames_to_summit(level.rbegin(), level.rend(), *loudest / 2, reach)),
          .end = seconds(last - (std::find_if(level.rbegin(), level.rend(), sounds) - level.rbegin())),
          .attack_amplitude = level[attack],
          .loudest_amplitude = *loudest};
}

}  // namespace morph::partials
