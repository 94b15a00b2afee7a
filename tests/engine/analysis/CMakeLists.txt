morph_test(analysis SOURCES pitch_test.cpp LINK morph_analysis)
