morph_library(morph_partials
  SOURCES partials_type.cpp plot.cpp analysis/analysis.cpp analysis/grouping.cpp analysis/load.cpp
          analysis/modal_distribution.cpp analysis/pitch_guess.cpp analysis/sdif_tracks.cpp analysis/tracking.cpp
          analysis/tuning.cpp model/envelopes.cpp model/features.cpp model/isomorphism.cpp model/matching.cpp
          model/model_file.cpp model/morph_plan.cpp model/partials_model.cpp model/pitch_line.cpp model/recipe.cpp
          model/track.cpp realtime/mixing.cpp realtime/oscillator_order.cpp realtime/partials_node.cpp
          realtime/playhead.cpp
  KERNELS realtime/mixing_kernel.cpp
  PUBLIC morph_analysis morph_node)
