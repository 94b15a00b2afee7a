#include "engine/nodes/string/realtime/plate_modes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "engine/modulation/time.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/nodes/string/realtime/plate_modes.cpp"
#include <hwy/foreach_target.h>
// The rest must come after foreach_target.h.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "engine/dsp/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::string::HWY_NAMESPACE {

using namespace dsp::HWY_NAMESPACE;

void tune_plate(PlateModes& modes, float sample_rate, std::span<PlateModes::State> states) {
  PlateModes::Row change;
  const Vector highest = all(0.94F * std::numbers::pi_v<float> * sample_rate);
  const Vector half_period = all(0.5F / sample_rate);
  for (std::size_t at = 0; at < PlateModes::kCount; at += kLanes) {
    // Of a mode that is too high, only the spring and the dashpot are heard. It gets more mass, and a broad peak.
    const Vector wanted = load(&modes.omega[at]);
    const Vector omega = hn::Min(wanted, highest);
    const Vector lowered = hn::Div(omega, wanted);
    const Vector lighter = hn::Mul(lowered, lowered);
    const Vector decay = hn::Mul(hn::Add(load(&modes.decay_per_s[at]), hn::Sub(wanted, omega)), lighter);

    // The bilinear transform squeezes bandwidths by cos², and that is undone here along with the frequency's shift.
    // The filter's usual divisor 1 + g² + 2 R g then comes to (1 + decay T) / cos².
    const Vector sine = hn::Sin(Tag(), hn::Mul(omega, half_period));
    const Vector cosine = hn::Cos(Tag(), hn::Mul(omega, half_period));
    const Vector damped = hn::Div(all(1), hn::MulAdd(decay, all(1 / sample_rate), all(1)));
    store(hn::Mul(hn::Mul(cosine, cosine), damped), &modes.keep[at]);
    const Vector spring = hn::Mul(hn::Mul(sine, cosine), damped);
    const Vector drive = hn::Mul(hn::Mul(load(&modes.weight[at]), lighter), hn::Mul(half_period, damped));
    store(spring, &modes.spring[at]);
    store(drive, &modes.drive[at]);

    const Vector bend = hn::Div(drive, spring);
    store(hn::Sub(bend, load(&modes.bend[at])), &change[at]);
    store(bend, &modes.bend[at]);
    store(hn::Div(hn::Add(sine, sine), cosine), &modes.advance[at]);
  }
  // A mode far above the notes just bends under their force. It is moved to where the same force would bend it now, or
  // it would spring there with a click.
  for (PlateModes::State& state : states) {
    for (std::size_t at = 0; state.force != 0 && at < PlateModes::kCount; at += kLanes) {
      store(hn::Add(load(&state.position[at]), hn::Mul(load(&change[at]), all(state.force))), &state.position[at]);
    }
  }
}

void process_plate(const PlateModes& modes, PlateModes::State& state, std::span<float> signal) {
  constexpr std::size_t kRows = 4;  // Side by side, because each has to wait for its own last result.
  HWY_ALIGN float sums[kMaxSlice * kLanes];
  for (std::size_t first = 0; first < PlateModes::kCount; first += kRows * kLanes) {
    Vector velocity[kRows], position[kRows], keep[kRows], spring[kRows], drive[kRows], advance[kRows];
    for (std::size_t row = 0, at = first; row < kRows; ++row, at += kLanes) {
      velocity[row] = load(&state.velocity[at]);
      position[row] = load(&state.position[at]);
      keep[row] = load(&modes.keep[at]);
      spring[row] = load(&modes.spring[at]);
      drive[row] = load(&modes.drive[at]);
      advance[row] = load(&modes.advance[at]);
    }
    for (std::size_t frame = 0; frame < signal.size(); ++frame) {
      const Vector force = all(signal[frame]);
      Vector sum = first == 0 ? all(0) : load(&sums[frame * kLanes]);
      for (std::size_t row = 0; row < kRows; ++row) {
        const Vector out =
            hn::NegMulAdd(spring[row], position[row], hn::MulAdd(keep[row], velocity[row], hn::Mul(drive[row], force)));
        velocity[row] = hn::Sub(hn::Add(out, out), velocity[row]);
        position[row] = hn::MulAdd(advance[row], out, position[row]);
        sum = hn::Add(sum, out);
      }
      store(sum, &sums[frame * kLanes]);
    }
    for (std::size_t row = 0, at = first; row < kRows; ++row, at += kLanes) {
      store(velocity[row], &state.velocity[at]);
      store(position[row], &state.position[at]);
    }
  }
  // The integrators run half a frame ahead.
  for (const float force : signal.last(std::min<std::size_t>(signal.size(), 2))) {
    state.force = 1.5F * force - 0.5F * std::exchange(state.last_force, force);
  }
  sum_each(sums, signal);
}

}  // namespace morph::string::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morph::string {

HWY_EXPORT(tune_plate);
HWY_EXPORT(process_plate);

void PlateModes::tune(float sample_rate, std::span<State> states) noexcept {
  HWY_DYNAMIC_DISPATCH(tune_plate)(*this, sample_rate, states);
}

void PlateModes::process(State& state, std::span<float> signal) const noexcept {
  HWY_DYNAMIC_DISPATCH(process_plate)(*this, state, signal);
}

}  // namespace morph::string
#endif
