#include "engine/nodes/string/realtime/hammer.hpp"

#include <algorithm>
#include <utility>

#include "engine/nodes/string/realtime/felt.hpp"

namespace morph::string {
namespace {

// After a rebound the string can catch up with the hammer again, but only with the echo from its near end.
constexpr double kGoneAfterPeriods = 0.25;
constexpr double kGoneAfterSeconds = 0.002;

// How the hammer's point on the string and the partials act on each other.
struct Coupling {
  StringModes::Row drive{};                            // What a newton adds to a phasor in a frame.
  StringModes::Row real_pickup{}, imaginary_pickup{};  // Give the point's displacement in two frames, if no force acts.
  double metres_per_newton = 0;                        // How far a force has moved it after one frame,
  double later_metres_per_newton = 0;                  // and after two.
};

// Mode n has the shape sin(nπx), half the string's mass, and pulls on the bridge with -(-1)^n nπ T / L for each metre.
Coupling couple(double position, const KeyString& key, double sample_rate, const StringModes& modes) noexcept {
  Coupling coupling;
  const double twice_cosine = 2 * std::cos(std::numbers::pi * position);
  double shape = std::sin(std::numbers::pi * position);
  double shape_before = 0;
  for (std::size_t mode = 0; mode < modes.count; ++mode) {
    const double pull =
        (mode % 2 == 0 ? 1 : -1) * std::numbers::pi * static_cast<double>(mode + 1) * key.tension_per_length;
    const double drive = 2 * shape * pull / (key.mass_kg * modes.turn[mode] * sample_rate * sample_rate);
    const double pickup = shape / pull;
    const double cosine = 1.0 + modes.step_real[mode];
    const double sine = modes.step_imaginary[mode];
    coupling.drive[mode] = static_cast<float>(drive);
    coupling.real_pickup[mode] = static_cast<float>(pickup * 2 * sine * cosine);
    coupling.imaginary_pickup[mode] = static_cast<float>(pickup * (cosine * cosine - sine * sine));
    coupling.metres_per_newton += drive * pickup * sine;
    coupling.later_metres_per_newton += drive * pickup * 2 * sine * cosine;
    shape_before = std::exchange(shape, twice_cosine * shape - shape_before);
  }
  return coupling;
}

// Records the hammer's force with no pluck, and returns the time in frames at which it leaves the string for good.
double natural_contact(const Hammer& hammer, const KeyString& key, double sample_rate, const Coupling& coupling,
                       StringModes& modes, std::span<float> forces) noexcept {
  const double hammer_give = 1 / (hammer.mass_kg * sample_rate * sample_rate);
  const double gone_after = std::max(std::min(kGoneAfterPeriods / key.pitch_hz, kGoneAfterSeconds) * sample_rate, 2.0);
  Felt felt(hammer, hammer_give + coupling.metres_per_newton);
  double stride = hammer.speed_m_s / sample_rate;
  double hammer_m = 0;
  double string_m = 0;
  double coasting_m = 0;
  double left_at = 0;
  for (std::size_t frame = 0; frame < forces.size(); ++frame) {
    const double force = felt.next_force(hammer_m + stride - string_m);
    stride -= hammer_give * force;
    hammer_m += stride;
    forces[frame] = static_cast<float>(force);
    string_m = coasting_m + coupling.later_metres_per_newton * force;
    // Not needed for a frame yet, so the processor works on the partials and the felt at once.
    coasting_m = modes.push(forces[frame], coupling.drive, coupling.real_pickup, coupling.imaginary_pickup);

    const auto now = static_cast<double>(frame);
    if (felt.touches()) left_at = now + 1;
    if (const auto share = felt.parting()) left_at = now + *share;
    if (stride <= 0 && now >= left_at + gone_after) break;
  }
  return left_at;
}

}  // namespace

Contact strike(const Hammer& hammer, const KeyString& key, double sample_rate, StringModes& modes,
               std::span<float> bridge_force) noexcept {
  const Coupling coupling = couple(hammer.position, key, sample_rate, modes);
  const double natural = natural_contact(hammer, key, sample_rate, coupling, modes, bridge_force);

  // The force is spread a frame past the parting, so a release of 1 must reach that far to cut nothing off.
  const double cut = std::min(hammer.release * (natural + 2), static_cast<double>(bridge_force.size()));
  const auto frames = static_cast<std::size_t>(std::ceil(cut));
  if (frames > 0) bridge_force[frames - 1] *= static_cast<float>(cut - static_cast<double>(frames - 1));
  modes.strike(coupling.drive, bridge_force.first(frames));
  return {frames, std::min(natural, cut - 0.5) / sample_rate};
}

}  // namespace morph::string
