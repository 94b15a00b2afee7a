morph_test(analysis
  SOURCES curves_test.cpp pitch_test.cpp LINK morph_analysis)
