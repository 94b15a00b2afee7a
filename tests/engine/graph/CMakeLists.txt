morph_test(graph SOURCES notes_test.cpp slot_test.cpp LINK morph_graph)
