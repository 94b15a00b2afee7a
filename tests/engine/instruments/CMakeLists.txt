morph_test(instruments SOURCES folder_test.cpp pitch_sweep_test.cpp sfz_test.cpp soundfont_test.cpp
           LINK morph_instruments morph_test_notes)
