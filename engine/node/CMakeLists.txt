morph_library(morph_node
  SOURCES chain.cpp voices.cpp
  PUBLIC morph_base morph_dsp morph_files morph_modulation)
