morph_library(morph_commands LIGHT
  SOURCES building.cpp commands.cpp graph_commands.cpp midi_commands.cpp model_commands.cpp node_commands.cpp note_commands.cpp
          patterns.cpp query_commands.cpp readings.cpp scene_commands.cpp server_commands.cpp spectrum.cpp
          tidal_commands.cpp
  PUBLIC morph_control)
