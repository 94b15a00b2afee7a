// One partial per lane.
#include "engine/nodes/string/realtime/plate_response.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/nodes/string/realtime/plate_response.cpp"
#include <hwy/foreach_target.h>
// The rest must come after foreach_target.h.
#include <hwy/highway.h>

#include "engine/dsp/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::string::HWY_NAMESPACE {

using namespace dsp::HWY_NAMESPACE;

void sum_resonances(std::span<const PlateResponse::Resonance> resonances, std::span<const float> turn,
                    float sample_rate, std::span<float> real, std::span<float> squared) {
  for (std::size_t at = 0; at < turn.size(); at += kLanes) {
    const Vector omega = hn::Max(hn::Mul(load(&turn[at]), all(sample_rate)), all(1));
    const Vector inverse = hn::Div(all(1), omega);
    Vector in_phase = all(0);
    Vector across = all(0);
    Vector ringing = all(0);
    for (const PlateResponse::Resonance& resonance : resonances) {
      const Vector reactance = hn::NegMulAdd(all(resonance.omega_squared), inverse, omega);
      const Vector share = hn::Div(all(1), hn::MulAdd(reactance, reactance, all(resonance.resistance_squared)));
      in_phase = hn::MulAdd(share, all(resonance.in_phase), in_phase);
      across = hn::MulAdd(share, hn::Mul(reactance, all(resonance.weight)), across);
      ringing = hn::MulAdd(share, all(resonance.ringing), ringing);
    }
    store(in_phase, &real[at]);
    store(hn::MulAdd(in_phase, in_phase, hn::MulAdd(across, across, ringing)), &squared[at]);
  }
}

}  // namespace morph::string::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morph::string {

HWY_EXPORT(sum_resonances);

void PlateResponse::take(const PlateModes& modes) noexcept {
  constexpr float kBlurPerSecond = 1.3F;  // The decaying window that is most like half a second.
  count = 0;
  for (std::size_t mode = 0; mode < PlateModes::kCount;) {
    const float omega = modes.omega[mode];
    const float decay = modes.decay_per_s[mode] + kBlurPerSecond;
    float weight = 0;
    do {
      weight += modes.weight[mode++];
    } while (mode < PlateModes::kCount && std::abs(modes.omega[mode] - omega) < kBlurPerSecond);
    const float resistance = 2 * (decay + kBlurPerSecond);
    resonances[count++] = {omega * omega, resistance * resistance, weight, weight * resistance,
                           weight * weight * kBlurPerSecond / decay};
  }
}

void PlateResponse::respond(std::span<const float> turn, float sample_rate, std::span<float> real,
                            std::span<float> squared) const noexcept {
  HWY_DYNAMIC_DISPATCH(sum_resonances)(std::span(resonances).first(count), turn, sample_rate, real, squared);
}

}  // namespace morph::string
#endif
