# A string model for morphd, in SI units.
version: 1

exciter:
  position: 0.12             # share of the string's length
  mass_kg: 0.00297           # of the hammer, for each string
  stiffness: 4.5e+09         # K: the felt pushes back with K u^p newtons at u metres
  exponent: 3.5              # p
  speed_m_s: 5               # at velocity 127
  release: 0.5               # share of the contact after which the force stops: 1 strikes, 0.5 plucks

string:
  length_m: 0.62             # other keys are scaled from this string
  radius_m: 0.0005
  density_kg_m3: 8070
  tension_n: 1058.9
  youngs_modulus_pa: 2e+11
  b1_per_s: 0.5              # a partial decays at b1 + b3 omega^2
  b3_s: 4e-08
  count: 1                   # strings to a key
  detune_cents: 0            # between neighbours

plate:
  length_m: 1
  width_m: 1
  thickness_m: 0.026
  density_kg_m3: 611
  youngs_modulus_pa: 1e+10
  poisson_ratio: 0.3
  bridge_x: 0.24             # share of the length
  bridge_y: 0.36             # share of the width
  b1_per_s: 5                # a mode decays at b1 + b3 omega^2
  b3_s: 1e-05
