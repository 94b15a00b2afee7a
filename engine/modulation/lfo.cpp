#include "engine/modulation/lfo.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace morph::modulation {
namespace {

// A true step in a gain would click.
constexpr double kEdgeSeconds = 0.002;

float triangle(float phase) noexcept { return 1 - std::abs(2 * phase - 1); }

// (1 - cos(pi x)) / 2 for x in 0..1, by its Taylor series about the middle: within 1e-7, at a fraction of the cost.
float raised_cosine(float x) noexcept {
  const float a = std::numbers::pi_v<float> * (x - 0.5F);
  const float s = a * a;
  constexpr float k3 = -1.0F / 6, k5 = 1.0F / 120, k7 = -1.0F / 5040, k9 = 1.0F / 362880, k11 = -1.0F / 39916800;
  return 0.5F + 0.5F * a * (1 + s * (k3 + s * (k5 + s * (k7 + s * (k9 + s * k11)))));
}

}  // namespace

Lfo::Lfo(const Settings& settings, double sample_rate) noexcept
    : settings_(settings),
      cycles_per_frame_(settings.hz / sample_rate),
      edge_(static_cast<float>(std::clamp(settings.has_sharp_steps ? 0 : kEdgeSeconds * settings.hz, 1e-6, 0.1))),
      settling_frames_(to_frames(kGlideSeconds, sample_rate)) {}

void Lfo::start(float present, Frame now, const Mover* previous) noexcept {
  const float range = settings_.high - settings_.low;
  first_height_ = range == 0 ? 0 : std::clamp((present - settings_.low) / range, 0.0F, 1.0F);
  first_phase_ = phase_of(first_height_);
  start_ = now;

  // A knob on the rate or the depth sends a stream of new LFOs, which must add up to one unbroken swing.
  const auto* before = dynamic_cast<const Lfo*>(previous);
  if (before != nullptr && before->settings_.shape == settings_.shape) {
    first_phase_ = before->cycles_at(now);
    first_height_ = before->first_height_;
    settings_.seed = before->settings_.seed;
  }

  offset_ = Ramp(present - value_at(first_phase_));
  offset_.move_to(0, now, settling_frames_);
}

bool Lfo::fill(Frame first, std::span<float> values) noexcept {
  const int count = static_cast<int>(values.size());
  // The usual shapes get loops that vectorise. They count cycles from the first frame's, which changes no bit.
  const auto swing = [&](const auto& height_of) {
    const auto elapsed = static_cast<double>(first - start_);
    const double whole = std::trunc(cycles_at(first));
    const float low = settings_.low, range = settings_.high - low;
    for (int i = 0; i < count; ++i) {
      const double cycles = first_phase_ + (elapsed + i) * cycles_per_frame_ - whole;
      values[i] = low + range * height_of(static_cast<float>(cycles - static_cast<int>(cycles)));
    }
  };
  if (settings_.shape == Shape::kSine) {
    swing([](float phase) { return raised_cosine(triangle(phase)); });
  } else if (settings_.shape == Shape::kTriangle) {
    swing([](float phase) { return triangle(phase); });
  } else {
    for (int i = 0; i < count; ++i) values[i] = value_at(cycles_at(first + i));
  }
  for (int i = 0; i < count && offset_.is_moving(first + i); ++i) values[i] += offset_.at(first + i);
  return true;
}

double Lfo::cycles_at(Frame frame) const noexcept {
  return first_phase_ + static_cast<double>(frame - start_) * cycles_per_frame_;
}

float Lfo::value_at(double cycles) const noexcept {
  return settings_.low + (settings_.high - settings_.low) * height_at(cycles);
}

float Lfo::height_at(double cycles) const noexcept {
  const auto cycle = static_cast<std::int64_t>(cycles);
  const auto phase = static_cast<float>(cycles - static_cast<double>(cycle));
  switch (settings_.shape) {
    case Shape::kSine:
      return raised_cosine(triangle(phase));
    case Shape::kTriangle:
      return triangle(phase);
    case Shape::kSaw:
      return std::min(phase / (1 - edge_), (1 - phase) / edge_);
    case Shape::kSquare:
      return std::clamp(std::min(phase - 0.5F + edge_, 1 - phase) / edge_, 0.0F, 1.0F);
    case Shape::kRandom:
      return std::lerp(random_height(cycle), random_height(cycle + 1), raised_cosine(phase));
  }
  return 0;
}

double Lfo::phase_of(float height) const noexcept {
  switch (settings_.shape) {
    case Shape::kSine:
      return std::acos(1 - 2 * static_cast<double>(height)) / (2 * std::numbers::pi);
    case Shape::kTriangle:
      return height / 2;
    case Shape::kSaw:
      return height * (1 - edge_);
    case Shape::kSquare:
      return height > 0.5F ? 0.5 : 0;
    case Shape::kRandom:
      break;
  }
  return 0;
}

// A hash of the cycle's number (SplitMix64), so that the same score always wanders the same way.
float Lfo::random_height(std::uint64_t cycle) const noexcept {
  if (cycle == 0) return first_height_;
  std::uint64_t bits = settings_.seed + cycle * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return static_cast<float>(bits >> 40) * 0x1p-24F;
}

}  // namespace morph::modulation
