#include "engine/modulation/follower.hpp"

#include <algorithm>
#include <utility>

namespace morph::modulation {
namespace {

constexpr Frame kReadingInterval = 16;

double one_pole_rate(double seconds, double sample_rate) noexcept {
  return seconds > 0 ? -std::expm1(-1 / (seconds * sample_rate)) : 1;
}

}  // namespace

Follower::Follower(const Settings& settings, std::vector<const float*> sources, double sample_rate)
    : settings_(settings),
      sources_(std::move(sources)),
      meter_(settings.feature, sample_rate),
      attack_(one_pole_rate(settings.attack_seconds, sample_rate)),
      release_(one_pole_rate(settings.release_seconds, sample_rate)) {}

Follower::Follower(const Settings& settings, const std::span<float* const>* sources, double sample_rate)
    : Follower(settings, std::vector<const float*>(), sample_rate) {
  changing_sources_ = sources;
}

void Follower::start(float present, Frame /*now*/, const Mover* previous) noexcept {
  value_ = present;
  target_ = present;

  // Adjusting a running follower must not make it hear a moment of silence.
  const auto* before = dynamic_cast<const Follower*>(previous);
  if (before != nullptr && before->settings_.feature == settings_.feature) meter_ = before->meter_;
}

bool Follower::fill(Frame first, std::span<float> values) noexcept {
  std::span<const float* const> sources = sources_;
  if (changing_sources_ != nullptr) sources = *changing_sources_;
  const float share = 1 / static_cast<float>(std::max<std::size_t>(sources.size(), 1));
  for (std::size_t i = 0; i < values.size(); ++i) {
    if ((first + static_cast<Frame>(i)) % kReadingInterval == 0) aim();
    float sum = 0;
    for (const float* source : sources) sum += source[i];
    meter_.push(sum * share);
    value_ += rate_ * (target_ - value_);
    values[i] = static_cast<float>(value_);
  }
  return true;
}

void Follower::aim() noexcept {
  const std::optional<double> feature = meter_.read();
  if (!feature) return;
  const double span = settings_.max - settings_.min;
  const auto progress = static_cast<float>(std::clamp((*feature - settings_.min) / span, 0.0, 1.0));
  target_ = std::lerp(settings_.low, settings_.high, settings_.curve(progress));
  const bool feature_rose = (target_ - value_) * (settings_.high - settings_.low) * span > 0;
  rate_ = feature_rose ? attack_ : release_;
}

}  // namespace morph::modulation
