#include "engine/nodes/string/model/fields.hpp"

namespace morph::string {
namespace {

using enum Field::Scale;

template <double Exciter::*kMember>
double& in_exciter(Physics& physics) noexcept {
  return physics.exciter.*kMember;
}

template <double Wire::*kMember>
double& in_string(Physics& physics) noexcept {
  return physics.string.*kMember;
}

template <double Board::*kMember>
double& in_plate(Physics& physics) noexcept {
  return physics.plate.*kMember;
}

constexpr double kB1Floor = 1e-2;
constexpr double kB3Floor = 1e-11;

// clang-format off
constexpr std::array<Field, kFieldCount> kFields{{
    {kExciterPart, "position", in_exciter<&Exciter::position>, 0.01, 0.99, kLinear, "share of the string's length"},
    {kExciterPart, "mass_kg", in_exciter<&Exciter::mass_kg>, 1e-5, 1, kLog, "of the hammer, for each string"},
    {kExciterPart, "stiffness", in_exciter<&Exciter::stiffness>, 1e2, 1e16, kLog,
     "K: the felt pushes back with K u^p newtons at u metres"},
    {kExciterPart, "exponent", in_exciter<&Exciter::exponent>, 1, 6, kLinear, "p"},
    {kExciterPart, "speed_m_s", in_exciter<&Exciter::speed_m_s>, 0.1, 50, kLog, "at velocity 127"},
    {kExciterPart, "release", in_exciter<&Exciter::release>, 0.1, 1, kLinear,
     "share of the contact after which the force stops: 1 strikes, 0.5 plucks"},

    {kStringPart, "length_m", in_string<&Wire::length_m>, 0.02, 20, kLog, "other keys are scaled from this string"},
    {kStringPart, "radius_m", in_string<&Wire::radius_m>, 2e-5, 0.02, kLog, ""},
    {kStringPart, "density_kg_m3", in_string<&Wire::density_kg_m3>, 100, 1e5, kLog, ""},
    {kStringPart, "tension_n", in_string<&Wire::tension_n>, 0.1, 1e5, kLog, ""},
    {kStringPart, "youngs_modulus_pa", in_string<&Wire::youngs_modulus_pa>, 1e5, 2e12, kLog, ""},
    {kStringPart, "b1_per_s", in_string<&Wire::b1_per_s>, 0, 100, kLog, "a partial decays at b1 + b3 omega^2", kB1Floor},
    {kStringPart, "b3_s", in_string<&Wire::b3_s>, 0, 1e-5, kLog, "", kB3Floor},
    {kStringPart, "count", in_string<&Wire::count>, 1, 3, kWhole, "strings to a key"},
    {kStringPart, "detune_cents", in_string<&Wire::detune_cents>, 0, 30, kLinear, "between neighbours"},

    {kPlatePart, "length_m", in_plate<&Board::length_m>, 0.05, 10, kLog, ""},
    {kPlatePart, "width_m", in_plate<&Board::width_m>, 0.05, 10, kLog, ""},
    {kPlatePart, "thickness_m", in_plate<&Board::thickness_m>, 2e-4, 0.2, kLog, ""},
    {kPlatePart, "density_kg_m3", in_plate<&Board::density_kg_m3>, 30, 1e6, kLog, ""},
    {kPlatePart, "youngs_modulus_pa", in_plate<&Board::youngs_modulus_pa>, 1e7, 2e12, kLog, ""},
    {kPlatePart, "poisson_ratio", in_plate<&Board::poisson_ratio>, 0, 0.5, kLinear, ""},
    {kPlatePart, "bridge_x", in_plate<&Board::bridge_x>, 0.01, 0.99, kLinear, "share of the length"},
    {kPlatePart, "bridge_y", in_plate<&Board::bridge_y>, 0.01, 0.99, kLinear, "share of the width"},
    {kPlatePart, "b1_per_s", in_plate<&Board::b1_per_s>, 0, 1e4, kLog, "a mode decays at b1 + b3 omega^2", kB1Floor},
    {kPlatePart, "b3_s", in_plate<&Board::b3_s>, 0, 1e-3, kLog, "", kB3Floor},
}};
// clang-format on

}  // namespace

std::span<const Field, kFieldCount> fields() noexcept { return kFields; }

}  // namespace morph::string
