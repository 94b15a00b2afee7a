# Optimised as the engine is, because the benchmark times the node against it.
morph_library(morph_string_reference SOURCES reference.cpp PUBLIC morph_string)

morph_test(string SOURCES even_test.cpp measures.cpp model_file_test.cpp physics_test.cpp playing_test.cpp
           LINK morph_string_reference morph_dsp morph_files PkgConfig::highway)
