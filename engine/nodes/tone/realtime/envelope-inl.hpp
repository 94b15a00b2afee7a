// An envelope's gain at many frequencies, in each of its forms. Part of spectrum.cpp, which includes it once for every
// vector target; hence Highway's guard, which toggles.
#if defined(MORPH_TONE_ENVELOPE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPH_TONE_ENVELOPE_INL
#undef MORPH_TONE_ENVELOPE_INL
#else
#define MORPH_TONE_ENVELOPE_INL
#endif

#include <hwy/contrib/math/math-inl.h>

#include "engine/dsp/lanes-inl.hpp"
#include "engine/nodes/tone/analysis/true_envelope.hpp"
#include "engine/nodes/tone/model/envelope_form.hpp"
#include "engine/nodes/tone/model/scales.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::tone::HWY_NAMESPACE {

using namespace dsp::HWY_NAMESPACE;

// Gains stay within this factor of 1, and other exponentials under e^20, so that their squares still sum in a float.
inline constexpr float kGainRange = 1e6F;

HWY_INLINE Vector bounded_exp(Vector power) { return hn::Exp(Tag(), hn::Clamp(power, all(-40), all(20))); }

// An envelope_angle, by functions of it that need no trigonometry.
struct Angle {
  Vector tangent;    // tan(angle / 2)
  Vector haversine;  // sin²(angle / 2), which unlike the cosine keeps its digits at low frequencies.
};

HWY_INLINE Angle angle_of(Vector hz) {
  const Vector tangent = hn::Mul(hz, all(static_cast<float>(1 / kEnvelopeMiddleHz)));
  const Vector square = hn::Mul(tangent, tangent);
  return {tangent, hn::Div(square, hn::Add(square, all(1)))};
}

HWY_INLINE Vector cosine_of(const Angle& angle) { return hn::NegMulAdd(all(2), angle.haversine, all(1)); }

HWY_INLINE Complex turn_of(const Angle& angle) {
  return {cosine_of(angle), hn::Mul(hn::Add(angle.tangent, angle.tangent), hn::Sub(all(1), angle.haversine))};
}

HWY_INLINE Vector power_of(const Complex& a) { return hn::MulAdd(a.real, a.real, hn::Mul(a.imaginary, a.imaginary)); }

// The three that follow give |A|², the inverse of the envelope's power.

// The mean of two products, one over every other line frequency. `roots` are their haversines.
HWY_INLINE Vector lsf_power(const float* roots, const Angle& angle) {
  Vector sum = all(static_cast<float>(1U << kPredictionOrder));
  Vector difference = sum;
  for (std::size_t n = 0; n < kPredictionOrder; n += 2) {
    sum = hn::Mul(sum, hn::Sub(angle.haversine, all(roots[n])));
    difference = hn::Mul(difference, hn::Sub(angle.haversine, all(roots[n + 1])));
  }
  const Vector sum_power = hn::Mul(sum, sum);
  return hn::MulAdd(hn::Mul(difference, difference), angle.haversine,
                    hn::NegMulAdd(sum_power, angle.haversine, sum_power));
}

HWY_INLINE Vector lattice_power(const float* reflections, const Angle& angle) {
  const Complex turn = turn_of(angle);
  Complex forward{all(1), all(0)};
  Complex backward = forward;
  for (std::size_t n = 0; n < kPredictionOrder; ++n) {
    const Vector k = all(reflections[n]);
    const Complex late = times(backward, turn);
    backward = {hn::MulAdd(k, forward.real, late.real), hn::MulAdd(k, forward.imaginary, late.imaginary)};
    forward = {hn::MulAdd(k, late.real, forward.real), hn::MulAdd(k, late.imaginary, forward.imaginary)};
  }
  return power_of(forward);
}

HWY_INLINE Vector polynomial_power(const float* terms, const Angle& angle) {
  const Complex turn = turn_of(angle);
  Complex sum{all(1), all(0)};
  for (std::size_t n = 0; n < kPredictionOrder; ++n) {
    sum = times(sum, turn);
    sum.real = hn::Add(sum.real, all(terms[n]));
  }
  return power_of(sum);
}

// By Clenshaw's recurrence.
HWY_INLINE Vector cepstrum_level(const float* terms, const Angle& angle) {
  const Vector cosine = cosine_of(angle);
  Vector sum = all(0);
  Vector before = all(0);
  for (std::size_t n = kCepstrumSize - 1; n > 0; --n) {
    const Vector next = hn::MulAdd(hn::Add(cosine, cosine), sum, hn::Sub(all(terms[n]), before));
    before = sum;
    sum = next;
  }
  return hn::MulAdd(cosine, sum, hn::Sub(all(terms[0]), before));
}

HWY_INLINE float landmark_level(std::span<const float> row, float angle) {
  const auto above = static_cast<std::size_t>(std::upper_bound(&row[1], &row[kLandmarks - 1], angle) - row.data());
  const float fraction =
      std::clamp((angle - row[above - 1]) / std::max(row[above] - row[above - 1], 1e-6F), 0.0F, 1.0F);
  return row[kLandmarks + above - 1] + fraction * (row[kLandmarks + above] - row[kLandmarks + above - 1]);
}

// The two forms that are tables are read a lane at a time.
HWY_INLINE Vector table_gain(Form form, std::span<const float> row, const Angle& angle) {
  HWY_ALIGN float values[kLanes];
  store(hn::Mul(all(2), hn::Atan(Tag(), angle.tangent)), values);
  for (float& value : values) value = form == Form::kCurve ? curve_at(row, value) : landmark_level(row, value);
  return form == Form::kCurve ? load(values) : bounded_exp(load(values));
}

HWY_NOINLINE inline void envelope_gains(Form form, std::span<const float> coefficients, std::span<const float> hz,
                                        float* gains) {
  const float* terms = coefficients.data();
  HWY_ALIGN float roots[dsp::padded(kPredictionOrder)];
  for (std::size_t n = 0; form == Form::kLsf && n < kPredictionOrder; n += kLanes) {
    const Vector sine = hn::Sin(Tag(), hn::Mul(load(terms + n), all(0.5F)));
    store(hn::Mul(sine, sine), roots + n);
  }
  for (std::size_t i = 0; i < hz.size(); i += kLanes) {
    const Angle angle = angle_of(load(&hz[i]));
    Vector gain;
    if (form == Form::kCurve || form == Form::kDfw) {
      gain = table_gain(form, coefficients, angle);
    } else if (form == Form::kCepstrum) {
      gain = bounded_exp(cepstrum_level(terms, angle));
    } else {
      const Vector power = form == Form::kLsf  ? lsf_power(roots, angle)
                           : form == Form::kRc ? lattice_power(terms, angle)
                                               : polynomial_power(terms, angle);
      gain = hn::Div(all(1), hn::Sqrt(hn::Max(power, all(1e-20F))));
    }
    store(hn::Clamp(gain, all(1 / kGainRange), all(kGainRange)), gains + i);
  }
}

}  // namespace morph::tone::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
