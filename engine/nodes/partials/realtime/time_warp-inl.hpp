// `warp` for a vector of rows. Part of mixing_kernel.cpp, which includes it once for every vector target; hence
// Highway's guard, which toggles.
#if defined(MORPH_PARTIALS_TIME_WARP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPH_PARTIALS_TIME_WARP_INL
#undef MORPH_PARTIALS_TIME_WARP_INL
#else
#define MORPH_PARTIALS_TIME_WARP_INL
#endif

#include "engine/dsp/lanes-inl.hpp"
#include "engine/nodes/partials/realtime/mixing.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::partials::HWY_NAMESPACE {

using namespace dsp::HWY_NAMESPACE;
using Mask = decltype(hn::Ge(Vector(), Vector()));

// The stretch between two knots that each lane is in, and the lengths of its neighbours.
struct Stretch {
  Vector start, before, length, after;
};

template <std::size_t kKnots>
HWY_INLINE Stretch pick_stretch(const Vector (&knots)[kKnots], const Mask (&passed)[kKnots]) {
  const auto length = [&](std::size_t i) {
    const std::size_t knot = std::min(i, kKnots - 2);
    return hn::Sub(knots[knot + 1], knots[knot]);
  };
  Stretch stretch{knots[0], length(0), length(0), length(1)};
  for (std::size_t i = 1; i + 1 < kKnots; ++i) {
    stretch = {
        hn::IfThenElse(passed[i], knots[i], stretch.start), hn::IfThenElse(passed[i], length(i - 1), stretch.before),
        hn::IfThenElse(passed[i], length(i), stretch.length), hn::IfThenElse(passed[i], length(i + 1), stretch.after)};
  }
  return stretch;
}

// What all sources have in common is worked out once.
template <std::size_t kKnots>
class RowWarp {
 public:
  HWY_INLINE RowWarp(const Mix& mix, std::size_t row) : row_(row) {
    Vector knots[kKnots];
    for (std::size_t i = 0; i < kKnots; ++i) {
      knots[i] = all(0);
      for (const MixTerm& term : mix.terms) knots[i] = hn::MulAdd(all(term.share), knot(*term.source, i), knots[i]);
      passed_[i] = hn::Ge(all(mix.seconds), knots[i]);
    }
    morph_ = pick_stretch(knots, passed_);
    const Vector elapsed = hn::Sub(all(mix.seconds), morph_.start);
    lead_in_ = hn::Min(elapsed, all(0));
    x_ = hn::Min(hn::Max(hn::Div(elapsed, morph_.length), all(0)), all(1));
  }

  [[nodiscard]] HWY_INLINE Vector seconds_in(const MorphPlan::Source& source) const {
    Vector knots[kKnots];
    for (std::size_t i = 0; i < kKnots; ++i) knots[i] = knot(source, i);
    const Stretch own = pick_stretch(knots, passed_);
    const auto lean = [&](Vector neighbour, Vector morph_neighbour) {
      const Vector there = hn::Mul(neighbour, morph_.length);
      const Vector here = hn::Mul(own.length, morph_neighbour);
      return hn::Div(hn::Sub(there, here), hn::Add(there, here));
    };
    const Vector rest = hn::Sub(all(1), x_);
    const Vector bend =
        hn::NegMulAdd(x_, lean(own.after, morph_.after), hn::Mul(rest, lean(own.before, morph_.before)));
    return hn::MulAdd(hn::Mul(own.length, x_), hn::MulAdd(rest, bend, all(1)), hn::Add(own.start, lead_in_));
  }

 private:
  [[nodiscard]] HWY_INLINE Vector knot(const MorphPlan::Source& source, std::size_t i) const {
    return load(source.row_knots[i].data() + row_);
  }

  std::size_t row_;
  Mask passed_[kKnots];
  Stretch morph_{all(0), all(0), all(0), all(0)};  // GCC cannot make an implicit constructor for a NEON target.
  Vector lead_in_, x_;
};

}  // namespace morph::partials::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
