morph_test(modulation SOURCES follower_test.cpp mover_test.cpp LINK morph_modulation)
