morph_test(tone SOURCES analysis_test.cpp morph_test.cpp playing_test.cpp shaping_test.cpp sounds.cpp
           LINK morph_tone morph_files PkgConfig::highway rapidcheck)
