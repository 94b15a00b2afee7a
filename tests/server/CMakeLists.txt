add_subdirectory(fixture)

morph_test(server
  SOURCES caveats_test.cpp config_test.cpp drones_test.cpp errors_test.cpp examples_test.cpp faults_test.cpp graph_test.cpp
          limits_test.cpp log_test.cpp midi_test.cpp nodes_test.cpp patchbay_test.cpp promises_test.cpp queries_test.cpp
          scene_test.cpp timing_test.cpp typed_files_test.cpp
  LINK morph_server_fixture morph_live morph_types)

# Those in which the control thread meets loaders or an audio thread.
morph_test(threads SOURCES realtime_test.cpp waiting_test.cpp LINK morph_server_fixture morph_types)
