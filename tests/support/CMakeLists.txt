add_library(morph_test_main STATIC main.cpp)
target_compile_options(morph_test_main PRIVATE -O0)
target_link_libraries(morph_test_main PUBLIC Catch2::Catch2 rapidcheck)

add_library(morph_test_support STATIC folders.cpp levels.cpp random_edits.cpp realtime_trap.cpp rig.cpp)
morph_expose_folder(morph_test_support)
set_source_files_properties(folders.cpp PROPERTIES COMPILE_DEFINITIONS MORPH_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(morph_test_support PUBLIC morph_graph PRIVATE morph_files ${CMAKE_DL_LIBS})

add_library(morph_test_notes STATIC hearing.cpp notes.cpp)
target_link_libraries(morph_test_notes PUBLIC morph_test_support PRIVATE morph_analysis morph_instruments)
