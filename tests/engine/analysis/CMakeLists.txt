morph_test(analysis
  SOURCES curves_test.cpp note_pitch_test.cpp pitch_test.cpp LINK morph_analysis morph_test_notes)
