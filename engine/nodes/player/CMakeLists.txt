morph_library(morph_player
  SOURCES loop_seam.cpp player_node.cpp player_type.cpp sinc_reader.cpp sound.cpp
  PUBLIC morph_analysis morph_node)
