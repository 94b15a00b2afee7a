morph_test(graph SOURCES slot_test.cpp LINK morph_graph)
