// Shorthand for vector kernels, which take it with `using namespace dsp::HWY_NAMESPACE`. A kernel includes it once for
// every vector target; hence Highway's guard, which toggles.
#if defined(MORPH_DSP_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPH_DSP_LANES_INL
#undef MORPH_DSP_LANES_INL
#else
#define MORPH_DSP_LANES_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <span>

#include "engine/dsp/aligned.hpp"
#include "engine/dsp/strands.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, kVectorFloats>;
using Vector = hn::Vec<Tag>;

inline constexpr std::size_t kLanes = hn::MaxLanes(Tag());

// Both need aligned addresses.
HWY_INLINE Vector load(const float* from) { return hn::Load(Tag(), from); }
HWY_INLINE void store(Vector value, float* to) { hn::Store(value, Tag(), to); }

HWY_INLINE Vector all(float value) { return hn::Set(Tag(), value); }
HWY_INLINE float sum_of(Vector values) { return hn::GetLane(hn::SumOfLanes(Tag(), values)); }

struct Complex {
  Vector real, imaginary;
};

HWY_INLINE Complex times(const Complex& a, const Complex& b) {
  return {hn::NegMulAdd(a.imaginary, b.imaginary, hn::Mul(a.real, b.real)),
          hn::MulAdd(a.imaginary, b.real, hn::Mul(a.real, b.imaginary))};
}

// Adds up the lanes of each of kCount vectors, and packs the results side by side.
template <std::size_t kCount>
HWY_INLINE Vector fold(const float* vectors) {
  if constexpr (kCount == 1) {
    return load(vectors);
  } else {
#if HWY_TARGET != HWY_SCALAR
    const Vector low = fold<kCount / 2>(vectors);
    const Vector high = fold<kCount / 2>(vectors + kCount / 2 * kLanes);
    return hn::Add(hn::ConcatEven(Tag(), high, low), hn::ConcatOdd(Tag(), high, low));
#endif
  }
}

// A bank of oscillators adds into one vector for each frame, so that the lanes are summed once a frame and not once an
// oscillator. This writes those sums. `vectors` has room for a multiple of kLanes frames. A frame's sum does not depend
// on where in `output` it lies.
HWY_INLINE void sum_each(float* vectors, std::span<float> output) {
  std::size_t done = 0;
  for (; done + kLanes <= output.size(); done += kLanes) {
    hn::StoreU(fold<kLanes>(vectors + done * kLanes), Tag(), output.data() + done);
  }
  if (done == output.size()) return;
  std::fill(vectors + output.size() * kLanes, vectors + (done + kLanes) * kLanes, 0.0F);
  store(fold<kLanes>(vectors + done * kLanes), vectors);
  std::copy_n(vectors, output.size() - done, output.data() + done);
}

// To render strands, a bank adds into this many lanes for each frame, in as many vectors as that takes.
inline constexpr std::size_t kStrandStride = std::max(kLanes, kStrands);

HWY_INLINE void split_strands(const float* lanes, std::size_t frames, Strands strands) {
  for (std::size_t frame = 0; frame < frames; ++frame, lanes += kStrandStride) {
    for (std::size_t strand = 0; strand < kStrands; ++strand) {
      strands[strand][frame] = kStrandStride == kStrands ? lanes[strand] : lanes[strand] + lanes[strand + kStrands];
    }
  }
}

}  // namespace morph::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
