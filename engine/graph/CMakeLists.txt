morph_library(morph_graph
  SOURCES build.cpp cable.cpp dispatcher.cpp engine.cpp held_notes.cpp limiter.cpp meter.cpp midi_map.cpp
          overload_guard.cpp plan.cpp slot.cpp wiring.cpp
  PUBLIC morph_node Boost::headers)
