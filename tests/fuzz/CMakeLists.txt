# The targets are ordinary code, which test_fuzz runs on their seeds. ./dev fuzz links them to libFuzzer.

morph_library(morph_fuzz_parsers LIGHT SOURCES audio_target.cpp file_targets.cpp protocol_targets.cpp sfz_target.cpp
              PRIVATE morph_files morph_instruments morph_protocol morph_test_support Boost::headers)
morph_library(morph_fuzz_models LIGHT SOURCES model_target.cpp
              PRIVATE morph_node morph_test_support)

morph_test(fuzz SOURCES fuzz_test.cpp LINK morph_fuzz_parsers morph_fuzz_models morph_types)

function(morph_fuzzer name library)
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL driver.cpp)
  set_target_properties(fuzz_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin
                                                EXPORT_COMPILE_COMMANDS OFF)
  target_compile_definitions(fuzz_${name} PRIVATE MORPH_FUZZ_TARGET=${name}_target)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  target_link_libraries(fuzz_${name} PRIVATE ${library})
endfunction()

foreach(name packet stream pattern score audio sdif sfz archive)
  morph_fuzzer(${name} morph_fuzz_parsers)
endforeach()
morph_fuzzer(model morph_fuzz_models)
target_link_libraries(fuzz_model PRIVATE morph_types)

# Lint need read the driver only once.
set_target_properties(fuzz_packet PROPERTIES EXPORT_COMPILE_COMMANDS ON)
