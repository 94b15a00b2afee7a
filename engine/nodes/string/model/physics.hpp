// The physical description of an instrument: an exciter, a string and a plate in series (Hikichi and Osaka 2001,
// Fig. 1). SI units throughout. Any thread.
#pragma once

#include <cmath>
#include <numbers>

namespace morph::string {

// A hammer with a felt of force K u^p, which plucks when its force is cut off early (eq. 7).
struct Exciter {
  double position = 0;  // As a share of the string's length.
  double mass_kg = 0;
  double stiffness = 0;  // K
  double exponent = 0;   // p
  double speed_m_s = 0;  // At velocity 127.
  double release = 0;    // t_f as a share of the time after which the hammer would leave by itself (eq. 12).
  bool operator==(const Exciter&) const = default;
};

// A stiff string whose partials decay at b1 + b3 ω² (eq. 1), alone or in a detuned unison.
struct Wire {
  double length_m = 0;
  double radius_m = 0;
  double density_kg_m3 = 0;
  double tension_n = 0;
  double youngs_modulus_pa = 0;
  double b1_per_s = 0;
  double b3_s = 0;
  double count = 0;         // Has fractions between two models.
  double detune_cents = 0;  // Between neighbours.
  bool operator==(const Wire&) const = default;

  [[nodiscard]] double area_m2() const noexcept { return std::numbers::pi * radius_m * radius_m; }
  [[nodiscard]] double kg_per_m() const noexcept { return density_kg_m3 * area_m2(); }

  // B: partial n lies at n √(1 + B n²) times the pitch of a string without stiffness. The radius of gyration is a / 2.
  [[nodiscard]] double inharmonicity() const noexcept {
    const double bending = youngs_modulus_pa * area_m2() * radius_m * radius_m / 4;
    return std::numbers::pi * std::numbers::pi * bending / (tension_n * length_m * length_m);
  }

  [[nodiscard]] double pitch_hz() const noexcept {
    return std::sqrt(tension_n / kg_per_m() * (1 + inharmonicity())) / (2 * length_m);
  }
};

// A rectangular plate, supported at its edges (eq. 8).
struct Board {
  double length_m = 0;
  double width_m = 0;
  double thickness_m = 0;
  double density_kg_m3 = 0;
  double youngs_modulus_pa = 0;
  double poisson_ratio = 0;
  double bridge_x = 0;  // As shares of the length and the width.
  double bridge_y = 0;
  double b1_per_s = 0;
  double b3_s = 0;
  bool operator==(const Board&) const = default;

  // A bending wave of wavenumber k has ω = this times k². The radius of gyration is h / √12.
  [[nodiscard]] double bending_m2_s() const noexcept {
    return thickness_m * std::sqrt(youngs_modulus_pa / (12 * density_kg_m3 * (1 - poisson_ratio * poisson_ratio)));
  }

  [[nodiscard]] double lowest_mode_hz() const noexcept {
    return bending_m2_s() * std::numbers::pi / 2 * (1 / (length_m * length_m) + 1 / (width_m * width_m));
  }

  // Velocity over force for an endless plate, which is also the mean over this one's resonances.
  [[nodiscard]] double mean_mobility() const noexcept { return 1 / (8 * density_kg_m3 * thickness_m * bending_m2_s()); }
};

struct Physics {
  Exciter exciter;
  Wire string;
  Board plate;
  bool operator==(const Physics&) const = default;
};

}  // namespace morph::string
