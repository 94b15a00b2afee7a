morph_library(morph_node
  SOURCES chain.cpp chart.cpp node_type.cpp note_controls.cpp note_followers.cpp note_values.cpp offline_node.cpp
          oscillators.cpp panning.cpp parameter_map.cpp read_note.cpp sounds.cpp voice_block.cpp voices.cpp wrong_kind.cpp
  PUBLIC morph_base morph_dsp morph_files morph_instruments morph_modulation
  PRIVATE morph_analysis)
