// One partial per lane, a hop at a time.
#include "engine/nodes/tone/analysis/heterodyne.hpp"

#include "engine/nodes/tone/model/scales.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/nodes/tone/analysis/heterodyne.cpp"
#include <hwy/foreach_target.h>
// The per-target headers must come after foreach_target.h.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "engine/dsp/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::tone::HWY_NAMESPACE {
namespace {

using namespace dsp::HWY_NAMESPACE;

constexpr std::size_t kWindowHops = 4;

// A vector of carriers over one hop.
struct Rotor {
  Complex now, step;
};

// For the hop that follows `frame`, by which the pitch has gone through `pitch_cycles`.
HWY_INLINE Rotor rotor_at(const Carriers& carriers, std::size_t frame, std::size_t first, double pitch_cycles) {
  HWY_ALIGN float starts[kLanes] = {};
  HWY_ALIGN float steps[kLanes] = {};
  for (std::size_t k = 0; k < kLanes && first + k < carriers.ratios.size(); ++k) {
    const double cycles = carriers.ratios[first + k] * pitch_cycles;
    starts[k] = static_cast<float>(2 * kPi * (cycles - std::floor(cycles)));
    steps[k] = static_cast<float>(2 * kPi * carriers.ratios[first + k] * carriers.pitch_hz[frame + 1] / kAnalysisRate);
  }
  const Vector step = load(steps);
  // Spare lanes stay silent, as does a carrier so near to π that it would meet its mirror image.
  const Vector size = hn::IfThenElseZero(hn::And(hn::Gt(step, all(0)), hn::Lt(step, all(3))), all(1));
  return {{hn::Mul(size, hn::Cos(Tag(), load(starts))), hn::Mul(size, hn::Sin(Tag(), load(starts)))},
          {hn::Cos(Tag(), step), hn::Sin(Tag(), step)}};
}

HWY_INLINE double cycles_after(const Carriers& carriers, std::size_t frame) {
  return carriers.pitch_hz[frame + 1] * static_cast<double>(carriers.hop) / kAnalysisRate;
}

}  // namespace

void demodulate_kernel(std::span<const float> samples, const Carriers& carriers, Phasors& phasors) {
  const std::size_t hop = carriers.hop;
  const std::vector<float> window = analysis_window(kWindowHops * hop);
  double cycles = 0;
  for (std::size_t frame = 0; frame * hop < samples.size(); cycles += cycles_after(carriers, frame++)) {
    const auto part = samples.subspan(frame * hop, std::min(hop, samples.size() - frame * hop));
    for (std::size_t first = 0; first < carriers.ratios.size(); first += kLanes) {
      // A hop lies in the first quarter of one frame's window, in the second of the one before, and so on.
      Rotor rotor = rotor_at(carriers, frame, first, cycles);
      const Complex zero{all(0), all(0)};  // GCC cannot make an implicit constructor for a NEON target.
      Complex sums[kWindowHops] = {zero, zero, zero, zero};
      for (std::size_t i = 0; i < part.size(); ++i) {
        for (std::size_t quarter = 0; quarter < kWindowHops; ++quarter) {
          const Vector sample = all(part[i] * window[quarter * hop + i]);
          sums[quarter].real = hn::MulAdd(sample, rotor.now.real, sums[quarter].real);
          sums[quarter].imaginary = hn::NegMulAdd(sample, rotor.now.imaginary, sums[quarter].imaginary);
        }
        rotor.now = times(rotor.now, rotor.step);
      }
      for (std::size_t quarter = 0; quarter < kWindowHops && quarter <= frame + 2; ++quarter) {
        float* real = &phasors.real[frame + 2 - quarter][first];
        float* imaginary = &phasors.imaginary[frame + 2 - quarter][first];
        store(hn::Add(load(real), sums[quarter].real), real);
        store(hn::Add(load(imaginary), sums[quarter].imaginary), imaginary);
      }
    }
  }
}

void subtract_kernel(const Phasors& phasors, const Carriers& carriers, std::span<float> samples) {
  const std::size_t hop = carriers.hop;
  const Vector step = all(1 / static_cast<float>(hop));
  dsp::AlignedFloats sums;
  double cycles = 0;
  for (std::size_t frame = 0; frame * hop < samples.size(); cycles += cycles_after(carriers, frame++)) {
    sums.assign(hop * kLanes, 0);
    for (std::size_t first = 0; first < carriers.ratios.size(); first += kLanes) {
      Rotor rotor = rotor_at(carriers, frame, first, cycles);
      Complex value{load(&phasors.real[frame][first]), load(&phasors.imaginary[frame][first])};
      const Complex change{hn::Sub(load(&phasors.real[frame + 1][first]), value.real),
                           hn::Sub(load(&phasors.imaginary[frame + 1][first]), value.imaginary)};
      for (std::size_t i = 0; i < sums.size(); i += kLanes) {
        store(hn::Add(load(&sums[i]), times(value, rotor.now).real), &sums[i]);
        value = {hn::MulAdd(change.real, step, value.real), hn::MulAdd(change.imaginary, step, value.imaginary)};
        rotor.now = times(rotor.now, rotor.step);
      }
    }
    for (std::size_t i = 0; i < hop && frame * hop + i < samples.size(); ++i) {
      samples[frame * hop + i] -= sum_of(load(&sums[i * kLanes]));
    }
  }
}

}  // namespace morph::tone::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morph::tone {

HWY_EXPORT(demodulate_kernel);
HWY_EXPORT(subtract_kernel);

std::vector<float> analysis_window(std::size_t length) {
  std::vector<float> window(length);
  for (std::size_t i = 0; i < length; ++i) {
    const double angle = 2 * kPi * static_cast<double>(i) / static_cast<double>(length);
    const double shape =
        0.35875 - 0.48829 * std::cos(angle) + 0.14128 * std::cos(2 * angle) - 0.01168 * std::cos(3 * angle);
    window[i] = static_cast<float>(2 * shape / (0.35875 * static_cast<double>(length)));
  }
  return window;
}

Phasors demodulate(std::span<const float> samples, const Carriers& carriers) {
  Phasors phasors{Table(carriers.pitch_hz.size(), carriers.ratios.size()),
                  Table(carriers.pitch_hz.size(), carriers.ratios.size())};
  HWY_DYNAMIC_DISPATCH(demodulate_kernel)(samples, carriers, phasors);
  return phasors;
}

void subtract(const Phasors& phasors, const Carriers& carriers, std::span<float> samples) {
  HWY_DYNAMIC_DISPATCH(subtract_kernel)(phasors, carriers, samples);
}

}  // namespace morph::tone
#endif
