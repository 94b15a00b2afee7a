#include "engine/nodes/player/sinc_reader.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace morph::player {
namespace {

constexpr int kKnotsPerCrossing = 512;
constexpr double kKaiserBeta = 10;  // Side lobes about 100 dB down.

// I0 by its power series, since not every standard library has it.
double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > 1e-16 * sum; ++k) {
    term *= x * x / (4.0 * k * k);
    sum += term;
  }
  return sum;
}

double windowed_sinc(double x) {
  const double edge = x / SincReader::kZeroCrossings;
  if (x == 0) return 1;
  if (edge >= 1) return 0;
  const double window = bessel_i0(kKaiserBeta * std::sqrt(1 - edge * edge)) / bessel_i0(kKaiserBeta);
  return window * std::sin(std::numbers::pi * x) / (std::numbers::pi * x);
}

}  // namespace

// One half of the kernel, from its centre out to a last knot of zero.
std::span<const SincReader::Knot> SincReader::shared_kernel() {
  static const auto knots = [] {
    std::vector<Knot> table;
    for (int i = 0; i <= kZeroCrossings * kKnotsPerCrossing; ++i) {
      const double here = windowed_sinc(static_cast<double>(i) / kKnotsPerCrossing);
      const double next = windowed_sinc(static_cast<double>(i + 1) / kKnotsPerCrossing);
      table.push_back({static_cast<float>(here), static_cast<float>(next - here)});
    }
    return table;
  }();
  return knots;
}

SincReader::SincReader(const Sound& sound) : sound_(sound), kernel_(shared_kernel()) {}

std::array<float, 2> SincReader::read(const Playhead& place, double stride, bool looped) const noexcept {
  const std::size_t last_channel = sound_.audio().channels.size() - 1;
  const double fraction = place.fraction();
  const bool on_sample = fraction == 0 && stride <= 1;

  // Faster than the engine, the kernel widens so as to cut off at the engine's Nyquist frequency and not the sound's.
  const double width = std::max(stride, 1.0);
  const double reach = on_sample ? 0 : kZeroCrossings * width;
  std::int64_t frame =
      std::max<std::int64_t>(place.frame() + static_cast<std::int64_t>(std::ceil(fraction - reach)), 0);
  const std::int64_t end = place.frame() + static_cast<std::int64_t>(fraction + reach) + 1;

  // Distance from the kernel's centre, in knots with 32 bits of fraction.
  const double scale = kKnotsPerCrossing * 0x1p32 / width;
  const auto spacing = static_cast<std::int64_t>(scale);
  auto distance = static_cast<std::int64_t>((static_cast<double>(frame - place.frame()) - fraction) * scale);

  float left_sum = 0;
  float right_sum = 0;
  while (frame < end) {
    const auto left = sound_.run_from(frame, 0, looped);
    const auto right = sound_.run_from(frame, last_channel, looped);
    const std::size_t count = std::min({left.size(), right.size(), static_cast<std::size_t>(end - frame)});
    if (count == 0) break;
    for (std::size_t i = 0; i < count; ++i, distance += spacing) {
      const std::int64_t from_centre = std::abs(distance);
      const Knot& knot = kernel_[from_centre >> 32];
      const float weight = knot.value + knot.slope * (static_cast<float>(from_centre & 0xffffffff) * 0x1p-32F);
      left_sum += weight * left[i];
      right_sum += weight * right[i];
    }
    frame += static_cast<std::int64_t>(count);
  }
  const auto gain = static_cast<float>(1 / width);
  return {gain * left_sum, gain * right_sum};
}

}  // namespace morph::player
