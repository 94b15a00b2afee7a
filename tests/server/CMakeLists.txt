add_subdirectory(fixture)

morph_test(server
  SOURCES caveats_test.cpp config_test.cpp drones_test.cpp errors_test.cpp examples_test.cpp faults_test.cpp graph_test.cpp
          instruments_test.cpp limits_test.cpp log_test.cpp machine_memory_test.cpp midi_test.cpp nodes_test.cpp
          patchbay_test.cpp patterns_test.cpp promises_test.cpp queries_test.cpp scene_test.cpp schedule_test.cpp
          state_folder_test.cpp timing_test.cpp typed_files_test.cpp
  LINK morph_server_fixture morph_live morph_test_notes morph_types)
