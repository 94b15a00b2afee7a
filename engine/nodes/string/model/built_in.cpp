#include "engine/nodes/string/model/built_in.hpp"

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"

namespace morph::string {

// As in the table, each differs from the one before it in a few values.
Physics built_in_physics(std::string_view name) {
  Physics physics{
      .exciter =
          {.position = 0.12, .mass_kg = 2.97e-3, .stiffness = 4.5e9, .exponent = 2.5, .speed_m_s = 5, .release = 1},
      .string = {.length_m = 0.62,
                 .radius_m = 5e-4,
                 .density_kg_m3 = 8070,
                 .tension_n = 1058.9,
                 .youngs_modulus_pa = 2e11,
                 .b1_per_s = 0.5,
                 .b3_s = 3e-9,
                 .count = 3,
                 .detune_cents = 0.9},
      .plate = {.length_m = 1,
                .width_m = 1,
                .thickness_m = 0.026,
                .density_kg_m3 = 6e4,
                .youngs_modulus_pa = 1e10,
                .poisson_ratio = 0.3,
                .bridge_x = 0.24,
                .bridge_y = 0.36,
                .b1_per_s = 10,
                .b3_s = 1e-7}};
  if (name == "piano") return physics;

  physics.string.detune_cents = 0;
  physics.plate.b1_per_s = 50;
  if (name == "struck") return physics;

  physics.exciter.exponent = 3.5;
  physics.exciter.release = 0.5;
  physics.string.count = 1;
  physics.string.b3_s = 4e-8;
  physics.plate.b3_s = 1e-5;
  if (name == "plucked") return physics;

  physics.plate.b1_per_s = 5;
  if (name == "guitar") {
    physics.plate.density_kg_m3 = 611;  // Gives the 100 Hz of section 3.1. The table's 1400 gives 66 Hz.
    return physics;
  }

  physics.string.b3_s = 1e-9;
  if (name == "plucked2") return physics;
  throw Error(ErrorCode::kNotFound, "there is no built-in string {}{}", in_quotes(name), hint(name, kBuiltInNames));
}

}  // namespace morph::string
