// Arithmetic on several channels at once, for a kernel that gives them all the same coefficients. Each coefficient is
// loaded once, and one channel's work fills the other's waits. It is included once for every vector target; hence
// Highway's guard, which toggles.
#if defined(MORPH_DSP_SIDE_BY_SIDE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPH_DSP_SIDE_BY_SIDE_INL
#undef MORPH_DSP_SIDE_BY_SIDE_INL
#else
#define MORPH_DSP_SIDE_BY_SIDE_INL
#endif

#include "engine/dsp/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::dsp::HWY_NAMESPACE {

// A vector for each channel.
template <std::size_t kChannels>
struct Signal {
  // GCC would compile a default one without the vector target, and NEON's vectors cannot be made there.
  HWY_INLINE Signal() {}  // NOLINT(modernize-use-equals-default)
  HWY_INLINE explicit Signal(Vector in_each) {
    for (Vector& channel : of) channel = in_each;
  }

  Vector of[kChannels];
};

// GCC would load a weight anew for each channel, as an operand, and loads are what the kernels run short of. This
// emits no instruction, but hides where the weight came from.
template <std::size_t kChannels>
HWY_INLINE void hold_in_register([[maybe_unused]] Vector& weight) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  if constexpr (kChannels > 1) asm("" : "+v"(weight.raw));
#endif
}

template <std::size_t kChannels>
HWY_INLINE Signal<kChannels> add(Signal<kChannels> a, Signal<kChannels> b) {
  for (std::size_t c = 0; c < kChannels; ++c) a.of[c] = hn::Add(a.of[c], b.of[c]);
  return a;
}

template <std::size_t kChannels>
HWY_INLINE Signal<kChannels> sub(Signal<kChannels> a, Signal<kChannels> b) {
  for (std::size_t c = 0; c < kChannels; ++c) a.of[c] = hn::Sub(a.of[c], b.of[c]);
  return a;
}

template <std::size_t kChannels>
HWY_INLINE Signal<kChannels> mul(Vector weight, Signal<kChannels> signal) {
  hold_in_register<kChannels>(weight);
  for (std::size_t c = 0; c < kChannels; ++c) signal.of[c] = hn::Mul(weight, signal.of[c]);
  return signal;
}

template <std::size_t kChannels>
HWY_INLINE Signal<kChannels> mul_add(Vector weight, Signal<kChannels> signal, Signal<kChannels> sum) {
  hold_in_register<kChannels>(weight);
  for (std::size_t c = 0; c < kChannels; ++c) sum.of[c] = hn::MulAdd(weight, signal.of[c], sum.of[c]);
  return sum;
}

}  // namespace morph::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
