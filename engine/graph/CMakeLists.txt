morph_library(morph_graph
  SOURCES dispatcher.cpp engine.cpp limiter.cpp meter.cpp midi_map.cpp overload_guard.cpp plan.cpp slot.cpp wiring.cpp
  PUBLIC morph_node Boost::headers)
