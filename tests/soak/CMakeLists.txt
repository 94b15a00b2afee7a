# ./dev soak runs it. It takes most of an hour, so CTest does not know it.
add_executable(soak general_midi_soak.cpp limits_soak.cpp live_soak.cpp offline_soak.cpp pairs_soak.cpp pitch_soak.cpp)
set_target_properties(soak PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
target_link_libraries(soak PRIVATE morph_test_main morph_stage morph_test_notes morph_types morph_dsp)
morph_optimise_lightly(soak)
