# Tests that drive the real programs, most of them against a real jackd on its dummy driver.

add_library(morph_stage STATIC loudspeaker.cpp process.cpp stage.cpp tape.cpp trials.cpp wire.cpp)
morph_expose_folder(morph_stage)
target_link_libraries(morph_stage PUBLIC morph_cli morph_test_support PkgConfig::jack)
target_compile_definitions(morph_stage PRIVATE MORPH_BINARY_DIR="${PROJECT_BINARY_DIR}")
add_dependencies(morph_stage morphd morphctl)

morph_test(live SOURCES audio_test.cpp devices_test.cpp network_test.cpp reach_test.cpp recovery_test.cpp
                         remote_test.cpp service_test.cpp stream_test.cpp unattended_test.cpp
           LINK morph_stage morph_test_notes morph_types morph_dsp
           PROPERTIES RESOURCE_LOCK jack)
morph_test(programs SOURCES plot_test.cpp programs_test.cpp LINK morph_stage morph_types)
morph_test(netjack SOURCES netjack_test.cpp LINK morph_stage morph_types PROPERTIES RESOURCE_LOCK jack)

# A sanitizer must be the first library loaded, so those builds go without this one.
if(NOT MORPH_SANITIZE)
  add_library(trap_preload MODULE trap_preload.cpp ../support/realtime_trap.cpp)
  target_include_directories(trap_preload PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(trap_preload PRIVATE ${CMAKE_DL_LIBS})
  add_dependencies(test_live trap_preload)
  target_compile_definitions(test_live PRIVATE MORPH_TRAP_PRELOAD="$<TARGET_FILE:trap_preload>")
endif()
morph_optimise_lightly(morph_stage)
