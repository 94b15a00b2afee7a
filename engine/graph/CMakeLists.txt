morph_library(morph_graph
  SOURCES build.cpp cable.cpp dispatcher.cpp engine.cpp held_notes.cpp limiter.cpp meter.cpp midi_channel.cpp
          midi_input.cpp mpe_zones.cpp note_changes.cpp note_event.cpp output_panner.cpp overload_guard.cpp
          plan.cpp slot.cpp wiring.cpp
  PUBLIC morph_node Boost::headers)
