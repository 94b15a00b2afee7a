morph_test(tone
  SOURCES analysis_test.cpp bell_test.cpp even_test.cpp instrument_test.cpp morph_test.cpp playing_test.cpp
          shaping_test.cpp sounds.cpp
  LINK morph_tone morph_files morph_test_notes PkgConfig::highway rapidcheck)
