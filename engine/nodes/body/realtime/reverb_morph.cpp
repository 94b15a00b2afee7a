#include "engine/nodes/body/realtime/reverb_morph.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace morph::body {

ReverbMorph::ReverbMorph(std::span<const Reverb> bodies) : bodies_(bodies.size()) {
  for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
    // A body with no tail in this octave takes the others' decay, so that theirs only fades.
    double sum = 0, count = 0;
    for (const Reverb& body : bodies) {
      if (body.level[octave] == 0) continue;
      sum += std::log(body.seconds[octave]);
      ++count;
    }
    const double usual = count > 0 ? sum / count : std::log(Reverb::kShortestSeconds);

    most_.log_seconds[octave] = static_cast<float>(usual);
    for (std::size_t i = 0; i < bodies.size(); ++i) {
      const auto level = static_cast<float>(bodies[i].level[octave]);
      const auto log_seconds = static_cast<float>(level > 0 ? std::log(bodies[i].seconds[octave]) : usual);
      bodies_[i].level[octave] = level;
      bodies_[i].log_seconds[octave] = log_seconds;
      most_.level[octave] = std::max(most_.level[octave], level);
      most_.log_seconds[octave] = std::max(most_.log_seconds[octave], log_seconds + std::numbers::ln2_v<float>);
    }
  }
  setting_ = bodies_[0];
}

void ReverbMorph::move_to(const node::Blend& blend, float size) noexcept {
  static constexpr float kLeastLogSeconds = -5.3F;  // Reverb::kShortestSeconds
  blend_ = blend;
  setting_ = {.size = size};
  for (const auto [body, weight] : blend.terms()) {
    for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
      setting_.level[octave] += weight * bodies_[body].level[octave];
      setting_.log_seconds[octave] += weight * bodies_[body].log_seconds[octave];
    }
  }
  for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
    setting_.level[octave] = std::clamp(setting_.level[octave], 0.0F, most_.level[octave]);
    setting_.log_seconds[octave] =
        std::clamp(setting_.log_seconds[octave], kLeastLogSeconds, most_.log_seconds[octave]);
  }
}

}  // namespace morph::body
