// One partial per lane. Each frame seeds a two-term recurrence from the exact phase, so errors never build up, and a
// sample then costs a partial four operations.
#include "engine/dsp/oscillator_bank.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/oscillator_bank.cpp"
#include <hwy/foreach_target.h>
// The per-target headers must come after foreach_target.h.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "engine/dsp/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::dsp::HWY_NAMESPACE {
namespace {

constexpr float kPi = std::numbers::pi_v<float>;

using Partials = OscillatorBank::Rows;

// Reinsch's form of the recurrence, which unlike a plain resonator stays in tune at low frequencies.
struct Sines {
  Vector value, rise, stiffness, amplitude, slope;
};

// Sets up a vector of partials for a frame, and moves their stored state to its end.
HWY_INLINE Sines seed(const Partials& partials, std::size_t first, float length) {
  const Vector highest = all(OscillatorBank::kHighestFrequency);
  const Vector wanted = load(partials.frequencies + first);
  const Vector frequency = hn::Min(wanted, highest);
  const Vector target = hn::IfThenElseZero(hn::Le(wanted, highest), load(partials.targets + first));
  const Vector amplitude = load(partials.amplitudes + first);
  const Vector phase = load(partials.phases + first);

  const Vector cycles = hn::Mul(frequency, all(length));
  const Vector end = hn::Add(phase, hn::Sub(cycles, hn::Round(cycles)));
  store(hn::Sub(end, hn::Round(end)), partials.phases + first);
  store(target, partials.amplitudes + first);
  store(amplitude, partials.former_amplitudes + first);

  const Vector angle = hn::Mul(phase, all(2 * kPi));
  const Vector half_step = hn::Mul(frequency, all(kPi));
  const Vector chord = hn::Mul(all(2), hn::Sin(Tag(), half_step));
  return {hn::Sin(Tag(), angle), hn::Mul(chord, hn::Cos(Tag(), hn::Sub(angle, half_step))), hn::Mul(chord, chord),
          amplitude, hn::Mul(hn::Sub(target, amplitude), all(1 / length))};
}

HWY_INLINE Vector add_sample(Sines& sines, Vector sum) {
  sum = hn::MulAdd(sines.amplitude, sines.value, sum);
  sines.rise = hn::NegMulAdd(sines.stiffness, sines.value, sines.rise);
  sines.value = hn::Add(sines.value, sines.rise);
  sines.amplitude = hn::Add(sines.amplitude, sines.slope);
  return sum;
}

// Several vectors run side by side, since each has to wait for its own last sample. They are kStride partials apart,
// and `sums` has that many for each frame.
template <std::size_t kStride, std::size_t... kIndex>
HWY_INLINE void add_vectors(std::index_sequence<kIndex...> /*vectors*/, const Partials& partials, std::size_t first,
                            std::size_t length, float* HWY_RESTRICT sums) {
  Sines sines[] = {seed(partials, first + kIndex * kStride, static_cast<float>(length))...};
  for (std::size_t i = 0; i < length; ++i) {
    Vector sum = first < kStride ? all(0) : load(sums + i * kStride);
    ((sum = add_sample(sines[kIndex], sum)), ...);
    store(sum, sums + i * kStride);
  }
}

// Each takes five registers.
constexpr std::size_t kMostVectors = kLanes == 16 || HWY_ARCH_ARM_A64 ? 6 : 4;

// Adds the next kVectors vectors of partials, or those that are left.
template <std::size_t kStride, std::size_t kVectors>
HWY_INLINE void add_up_to(const Partials& partials, std::size_t first, std::size_t count, std::size_t length,
                          float* sums) {
  if constexpr (kVectors > 1) {
    if (count - first <= (kVectors - 1) * kStride) {
      return add_up_to<kStride, kVectors - 1>(partials, first, count, length, sums);
    }
  }
  add_vectors<kStride>(std::make_index_sequence<kVectors>(), partials, first, length, sums);
}

template <std::size_t kStride>
HWY_NOINLINE void add_all(const Partials& partials, std::size_t count, std::size_t length, float* sums) {
  for (std::size_t lane = 0; lane < kStride; lane += kLanes) {
    for (std::size_t first = lane; first < count; first += kMostVectors * kStride) {
      add_up_to<kStride, kMostVectors>(partials, first, count, length, sums + lane);
    }
  }
}

}  // namespace

void render_sines(const Partials& partials, std::size_t count, std::span<float> frame) {
  HWY_ALIGN float sums[OscillatorBank::kMaxFrame * kLanes];
  add_all<kLanes>(partials, count, frame.size(), sums);
  sum_each(sums, frame);
}

void render_strands(const Partials& partials, std::size_t count, std::size_t length, Strands strands) {
  HWY_ALIGN float sums[OscillatorBank::kMaxFrame * kStrandStride];
  add_all<kStrandStride>(partials, count, length, sums);
  split_strands(sums, length, strands);
}

}  // namespace morph::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morph::dsp {

HWY_EXPORT(render_sines);
HWY_EXPORT(render_strands);

OscillatorBank::OscillatorBank(std::size_t capacity)
    : frequencies_(padded(capacity)),
      targets_(padded(capacity)),
      amplitudes_(padded(capacity)),
      phases_(padded(capacity)),
      former_amplitudes_(padded(capacity)) {
  // The first dispatch asks the processor what it can do, which is no work for the audio thread.
  HWY_DYNAMIC_DISPATCH(render_sines)({}, 0, {});
}

OscillatorBank::Rows OscillatorBank::rows() noexcept {
  return {frequencies_.data(), targets_.data(), amplitudes_.data(), former_amplitudes_.data(), phases_.data()};
}

void OscillatorBank::restart(std::span<const float> phases, float lead) noexcept {
  std::ranges::fill(amplitudes_, 0.0F);
  std::ranges::fill(phases_, 0.0F);
  std::copy_n(phases.begin(), std::min(phases.size(), phases_.size()), phases_.begin());
  for (std::size_t k = 0; lead != 0 && k < phases_.size(); ++k) phases_[k] += k % 2 == 0 ? lead : -lead;
  sounding_ = 0;
}

// Gives the number of partials to run: whole vectors of the widest kind, so that every target moves the same phases.
std::size_t OscillatorBank::fade_beyond(std::size_t count) noexcept {
  running_ = padded(std::max(count, sounding_));
  std::fill(targets_.data() + count, targets_.data() + running_, 0.0F);
  sounding_ = count;
  return running_;
}

void OscillatorBank::render(std::size_t count, std::span<float> frame) noexcept {
  const std::size_t running = fade_beyond(count);
  if (running == 0) {
    std::ranges::fill(frame, 0.0F);
    return;
  }
  HWY_DYNAMIC_DISPATCH(render_sines)(rows(), running, frame);
}

void OscillatorBank::render(std::size_t count, std::size_t length, Strands strands) noexcept {
  const std::size_t running = fade_beyond(count);
  if (running == 0) {
    std::ranges::fill(strands, Strand{});
    return;
  }
  HWY_DYNAMIC_DISPATCH(render_strands)(rows(), running, length, strands);
}

void OscillatorBank::rewind(std::size_t played, std::size_t length) noexcept {
  const float progress = static_cast<float>(played) / static_cast<float>(length);
  for (std::size_t k = 0; k < running_; ++k) {
    const float cycles = std::min(frequencies_[k], kHighestFrequency) * static_cast<float>(length - played);
    phases_[k] -= cycles - static_cast<float>(static_cast<int>(cycles));
    amplitudes_[k] = former_amplitudes_[k] + progress * (amplitudes_[k] - former_amplitudes_[k]);
  }
  sounding_ = running_;
}

void OscillatorBank::render_reference(std::size_t count, std::span<float> frame) noexcept {
  const std::size_t running = fade_beyond(count);
  const auto length = static_cast<double>(frame.size());
  std::ranges::fill(frame, 0.0F);
  for (std::size_t k = 0; k < running; ++k) {
    const double frequency = std::min(frequencies_[k], kHighestFrequency);
    const float target = frequencies_[k] <= kHighestFrequency ? targets_[k] : 0;
    for (std::size_t i = 0; i < frame.size(); ++i) {
      const auto time = static_cast<double>(i);
      const double amplitude = std::lerp(amplitudes_[k], target, time / length);
      frame[i] += static_cast<float>(amplitude * std::sin(2 * std::numbers::pi * (phases_[k] + frequency * time)));
    }
    phases_[k] = static_cast<float>(std::remainder(phases_[k] + frequency * length, 1.0));
    amplitudes_[k] = target;
  }
}

}  // namespace morph::dsp
#endif
