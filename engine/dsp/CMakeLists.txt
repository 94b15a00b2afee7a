morph_library(morph_dsp
  SOURCES fft.cpp linear_prediction.cpp reference_lattice.cpp
  KERNELS lattice_math.cpp oscillator_bank.cpp warped_lattice.cpp
  PRIVATE PkgConfig::fftw)

# It says for itself where a product and a sum are to be fused.
set_property(SOURCE warped_lattice.cpp APPEND PROPERTY COMPILE_OPTIONS -ffp-contract=off)
