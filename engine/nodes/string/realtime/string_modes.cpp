#include "engine/nodes/string/realtime/string_modes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/modulation/time.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/nodes/string/realtime/string_modes.cpp"
#include <hwy/foreach_target.h>
// The rest must come after foreach_target.h.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "engine/dsp/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::string::HWY_NAMESPACE {

using namespace dsp::HWY_NAMESPACE;

namespace {

constexpr float kTwoPi = 2 * std::numbers::pi_v<float>;
constexpr float kFadeShare = 0.1F;

// The plate's load is a small correction in theory. On a resonance of a very light plate it would swallow the note.
constexpr float kMostPlateLossPerSecond = 20;

// Outweighs the rounding of the pole, so that a string with no damping at all still cannot grow.
constexpr float kLeastLossPerRadian = 4e-7F;

// Runs kRows vectors side by side, because each has to wait for its own last result. They are kStride modes apart, and
// `sums` has that many for each frame. With kDriven, `signal` is a force.
template <std::size_t kRows, std::size_t kStride, bool kDriven>
HWY_INLINE void ring_rows(StringModes& modes, std::size_t first, const float* drive, std::span<const float> signal,
                          float* sums) {
  Vector real[kRows], imaginary[kRows], weight[kRows], step_real[kRows], step_imaginary[kRows], slope[kRows];
  for (std::size_t row = 0, at = first; row < kRows; ++row, at += kStride) {
    real[row] = load(&modes.real[at]);
    imaginary[row] = load(&modes.imaginary[at]);
    weight[row] = load(&modes.weight[at]);
    step_real[row] = load(&modes.step_real[at]);
    step_imaginary[row] = load(&modes.step_imaginary[at]);
    slope[row] = load(&modes.weight_slope[at]);
  }
  for (std::size_t frame = 0; frame < signal.size(); ++frame) {
    Vector sum = first < kStride ? all(0) : load(&sums[frame * kStride]);
    for (std::size_t row = 0; row < kRows; ++row) {
      Vector x = real[row];
      if constexpr (kDriven) x = hn::MulAdd(load(drive + first + row * kStride), all(signal[frame]), x);
      const Vector y = imaginary[row];
      real[row] = hn::NegMulAdd(step_imaginary[row], y, hn::MulAdd(step_real[row], x, x));
      imaginary[row] = hn::MulAdd(step_imaginary[row], x, hn::MulAdd(step_real[row], y, y));
      weight[row] = hn::Add(weight[row], slope[row]);
      sum = hn::MulAdd(weight[row], imaginary[row], sum);
    }
    store(sum, &sums[frame * kStride]);
  }
  for (std::size_t row = 0, at = first; row < kRows; ++row, at += kStride) {
    store(real[row], &modes.real[at]);
    store(imaginary[row], &modes.imaginary[at]);
    store(weight[row], &modes.weight[at]);
  }
}

template <std::size_t kStride, bool kDriven>
HWY_INLINE void ring_all(StringModes& modes, const float* drive, std::span<const float> signal, float* sums) {
  for (std::size_t lane = 0; lane < kStride; lane += kLanes) {
    std::size_t at = lane;
    for (; at + 2 * kStride < modes.count; at += 3 * kStride)
      ring_rows<3, kStride, kDriven>(modes, at, drive, signal, sums + lane);
    if (at + kStride < modes.count) {
      ring_rows<2, kStride, kDriven>(modes, at, drive, signal, sums + lane);
    } else if (at < modes.count || at == lane) {
      ring_rows<1, kStride, kDriven>(modes, at, drive, signal, sums + lane);
    }
  }
}

}  // namespace

void ring_string(StringModes& modes, std::span<float> output) {
  HWY_ALIGN float sums[kMaxSlice * kLanes];
  ring_all<kLanes, false>(modes, nullptr, output, sums);
  sum_each(sums, output);
}

void ring_strands(StringModes& modes, std::size_t frames, dsp::Strands strands) {
  HWY_ALIGN float sums[kMaxSlice * kStrandStride];
  ring_all<kStrandStride, false>(modes, nullptr, {strands[0].data(), frames}, sums);
  split_strands(sums, frames, strands);
}

void drive_string(StringModes& modes, const StringModes::Row& drive, std::span<float> signal) {
  HWY_ALIGN float sums[kMaxSlice * kLanes];
  ring_all<kLanes, true>(modes, drive.data(), signal, sums);
  sum_each(sums, signal);
}

void tune_string(StringModes& modes, const StringModes::Tuning& tuning) {
  const float top = kTwoPi * StringModes::top_hz(tuning.sample_rate);
  const Vector period = all(1 / tuning.sample_rate);
  const Vector lowest = all(kTwoPi * tuning.pitch_hz / std::sqrt(1 + tuning.inharmonicity));
  for (std::size_t at = 0; at < modes.count; at += kLanes) {
    const Vector n = hn::Iota(Tag(), static_cast<float>(at + 1));
    const Vector stretch = hn::Sqrt(hn::MulAdd(hn::Mul(n, n), all(tuning.inharmonicity), all(1)));
    const Vector omega = hn::Min(hn::Mul(hn::Mul(n, lowest), stretch), all(top));
    const Vector turn = hn::Mul(omega, period);
    const Vector to_plate =
        hn::Min(hn::Mul(load(&modes.conductance[at]), all(tuning.plate_loss_per_s)), all(kMostPlateLossPerSecond));
    const Vector decay = hn::MulAdd(hn::Mul(omega, omega), all(tuning.b3_s), hn::Add(all(tuning.b1_per_s), to_plate));

    // The radius less 1. The series is that of exp(-loss) - 1 to second order, and it never passes -1.
    const Vector loss = hn::MulAdd(turn, all(kLeastLossPerRadian), hn::Mul(decay, period));
    const Vector growth = hn::MulAdd(hn::Mul(loss, loss), all(0.5F), loss);
    const Vector shrink = hn::Neg(hn::Div(growth, hn::Add(growth, all(1))));
    const Vector sine = hn::Sin(Tag(), hn::Mul(turn, all(0.5F)));
    const Vector cosine = hn::Cos(Tag(), hn::Mul(turn, all(0.5F)));
    const Vector chord = hn::Mul(hn::MulAdd(shrink, all(2), all(2)), sine);
    store(hn::NegMulAdd(chord, sine, shrink), &modes.step_real[at]);
    store(hn::Mul(chord, cosine), &modes.step_imaginary[at]);
    store(turn, &modes.turn[at]);
    store(decay, &modes.decay_per_s[at]);
    store(hn::Min(hn::Mul(hn::Sub(all(top), omega), all(1 / (kFadeShare * top))), all(1)), &modes.presence[at]);
  }
}

void aim_string(StringModes& modes, const StringModes::Swell& swell, float frames) {
  for (std::size_t at = 0; at < modes.count; at += kLanes) {
    Vector beat = hn::MulAdd(load(&modes.turn[at]), all(swell.detune * frames / 2), load(&modes.beat[at]));
    beat = hn::NegMulAdd(hn::Round(hn::Mul(beat, all(1 / kTwoPi))), all(kTwoPi), beat);
    store(beat, &modes.beat[at]);
    const Vector c = hn::Cos(Tag(), beat);
    const Vector sum = hn::MulAdd(hn::MulAdd(all(swell.square), c, all(swell.linear)), c, all(swell.constant));
    const Vector change = hn::MulSub(sum, load(&modes.presence[at]), load(&modes.weight[at]));
    store(hn::Mul(change, all(1 / frames)), &modes.weight_slope[at]);
  }
}

float push_string(StringModes& modes, float force, const StringModes::Row& drive, const StringModes::Row& real_pickup,
                  const StringModes::Row& imaginary_pickup) {
  Vector sum = all(0);
  for (std::size_t at = 0; at < modes.count; at += kLanes) {
    const Vector x = hn::MulAdd(load(&drive[at]), all(force), load(&modes.real[at]));
    const Vector y = load(&modes.imaginary[at]);
    const Vector step_real = load(&modes.step_real[at]);
    const Vector step_imaginary = load(&modes.step_imaginary[at]);
    const Vector real = hn::NegMulAdd(step_imaginary, y, hn::MulAdd(step_real, x, x));
    const Vector imaginary = hn::MulAdd(step_imaginary, x, hn::MulAdd(step_real, y, y));
    store(real, &modes.real[at]);
    store(imaginary, &modes.imaginary[at]);
    sum = hn::Add(sum, hn::MulAdd(load(&real_pickup[at]), real, hn::Mul(load(&imaginary_pickup[at]), imaginary)));
  }
  return sum_of(sum);
}

}  // namespace morph::string::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morph::string {

HWY_EXPORT(ring_string);
HWY_EXPORT(ring_strands);
HWY_EXPORT(drive_string);
HWY_EXPORT(tune_string);
HWY_EXPORT(aim_string);
HWY_EXPORT(push_string);

float StringModes::top_hz(float sample_rate) noexcept { return std::min(20000.0F, 0.46F * sample_rate); }

void StringModes::restring(const Tuning& tuning) noexcept {
  // Solves n² (1 + B n²) = reach for n, in a form that also holds at B = 0.
  const float ratio = top_hz(tuning.sample_rate) / tuning.pitch_hz;
  const float reach = ratio * ratio * (1 + tuning.inharmonicity);
  const float highest = std::sqrt(2 * reach / (1 + std::sqrt(1 + 4 * tuning.inharmonicity * reach)));
  count = std::min(static_cast<std::size_t>(highest), kMost);
  const std::size_t used = std::min(count + kGroup, kMost);
  for (Row* row : {&real, &imaginary, &step_real, &step_imaginary, &weight, &weight_slope, &turn, &presence, &beat}) {
    std::fill_n(row->begin(), used, 0.0F);
  }
  std::fill_n(conductance.begin(), used, 1.0F);
  tune(tuning);
}

void StringModes::tune(const Tuning& tuning) noexcept { HWY_DYNAMIC_DISPATCH(tune_string)(*this, tuning); }

void StringModes::aim(const Swell& swell, float frames) noexcept {
  HWY_DYNAMIC_DISPATCH(aim_string)(*this, swell, frames);
}

float StringModes::push(float force, const Row& drive, const Row& real_pickup, const Row& imaginary_pickup) noexcept {
  return HWY_DYNAMIC_DISPATCH(push_string)(*this, force, drive, real_pickup, imaginary_pickup);
}

void StringModes::strike(const Row& drive, std::span<float> signal) noexcept {
  for (Row* row : {&real, &imaginary, &weight_slope}) std::fill_n(row->begin(), count, 0.0F);
  std::copy_n(presence.begin(), count, weight.begin());
  for (std::size_t done = 0; done < signal.size(); done += kMaxSlice) {
    HWY_DYNAMIC_DISPATCH(drive_string)(*this, drive, signal.subspan(done, std::min(kMaxSlice, signal.size() - done)));
  }
}

void StringModes::ring(std::span<float> output) noexcept { HWY_DYNAMIC_DISPATCH(ring_string)(*this, output); }

void StringModes::ring(std::size_t frames, dsp::Strands strands) noexcept {
  HWY_DYNAMIC_DISPATCH(ring_strands)(*this, frames, strands);
}

void StringModes::drop_below(float power) noexcept {
  // Not `power()`: a partial that is bent out of hearing comes back with the bend.
  for (; count > 0; --count) {
    float& x = real[count - 1];
    float& y = imaginary[count - 1];
    if (x * x + y * y >= power) break;
    x = y = 0;
  }
}

}  // namespace morph::string
#endif
