morph_library(morph_node
  SOURCES chain.cpp chart.cpp node_type.cpp offline_node.cpp sounds.cpp voices.cpp wrong_kind.cpp
  PUBLIC morph_base morph_dsp morph_files morph_modulation
  PRIVATE morph_analysis)
