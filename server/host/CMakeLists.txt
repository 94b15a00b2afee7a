morph_library(morph_host LIGHT
  SOURCES arguments.cpp connections.cpp endpoints.cpp general_midi.cpp library.cpp loader.cpp machine_memory.cpp
          memory.cpp midi_mapping.cpp midi_router.cpp model_store.cpp movers.cpp node_spec.cpp patch.cpp registry.cpp scene.cpp
  PUBLIC morph_graph morph_protocol Threads::Threads)

# It replaces operator new, which no other file should see inlined.
set_source_files_properties(memory.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
