morph_library(morph_body
  SOURCES body_type.cpp plot.cpp analysis/echoes.cpp analysis/load.cpp analysis/mode_finder.cpp analysis/noise.cpp
          analysis/pickup.cpp analysis/recording.cpp analysis/reverb_fit.cpp analysis/tap.cpp model/body_file.cpp
          model/body_model.cpp model/built_in.cpp model/chain_fit.cpp model/filter_fit.cpp model/impulse_response.cpp
          model/mode_cascade.cpp model/spectrum.cpp model/warped_axis.cpp realtime/body_filter.cpp
          realtime/body_node.cpp realtime/lattice_morph.cpp realtime/loudness.cpp realtime/mode_morph.cpp
          realtime/pink_estimate.cpp realtime/pink_meter.cpp realtime/resonators.cpp realtime/reverb_morph.cpp
  KERNELS realtime/reverberator.cpp
  PUBLIC morph_analysis morph_node
  PRIVATE Eigen3::Eigen)

# Its wide and narrow vectors must round alike, or the output would depend on the period.
set_property(SOURCE realtime/reverberator.cpp APPEND PROPERTY COMPILE_OPTIONS -ffp-contract=off)
